; Logistics with fuel, after section 8 of Wolfman and Weld's LPSAT paper.
; Trucks move packages within a city and burn a fixed amount a trip. Airplanes move them between
; airports and burn by the mile. Each vehicle has a tank of its own size, which it can fill at a depot.
(define (domain metric-logistics)
  (:requirements :typing :equality :negative-preconditions :fluents)
  (:types city place thing - object
          airport - place
          package vehicle - thing
          truck airplane - vehicle)
  (:predicates (at ?thing - thing ?place - place)
               (in ?package - package ?vehicle - vehicle)
               (in-city ?place - place ?city - city)
               (depot ?place - place))
  (:functions (fuel ?vehicle - vehicle)
              (capacity ?vehicle - vehicle)
              (burn-per-trip ?truck - truck)
              (burn-per-mile ?airplane - airplane)
              (distance ?from ?to - airport)
              (total-fuel))

  (:action load
    :parameters (?package - package ?vehicle - vehicle ?place - place)
    :precondition (and (at ?vehicle ?place) (at ?package ?place))
    :effect (and (not (at ?package ?place)) (in ?package ?vehicle)))

  (:action unload
    :parameters (?package - package ?vehicle - vehicle ?place - place)
    :precondition (and (at ?vehicle ?place) (in ?package ?vehicle))
    :effect (and (not (in ?package ?vehicle)) (at ?package ?place)))

  (:action drive
    :parameters (?truck - truck ?from ?to - place ?city - city)
    :precondition (and (at ?truck ?from) (in-city ?from ?city) (in-city ?to ?city) (not (= ?from ?to))
                       (>= (fuel ?truck) (burn-per-trip ?truck)))
    :effect (and (not (at ?truck ?from)) (at ?truck ?to)
                 (decrease (fuel ?truck) (burn-per-trip ?truck))
                 (increase (total-fuel) (burn-per-trip ?truck))))

  (:action fly
    :parameters (?airplane - airplane ?from ?to - airport)
    :precondition (and (at ?airplane ?from) (not (= ?from ?to))
                       (>= (fuel ?airplane) (* (distance ?from ?to) (burn-per-mile ?airplane))))
    :effect (and (not (at ?airplane ?from)) (at ?airplane ?to)
                 (decrease (fuel ?airplane) (* (distance ?from ?to) (burn-per-mile ?airplane)))
                 (increase (total-fuel) (* (distance ?from ?to) (burn-per-mile ?airplane)))))

  (:action refuel
    :parameters (?vehicle - vehicle ?place - place)
    :precondition (and (at ?vehicle ?place) (depot ?place))
    :effect (assign (fuel ?vehicle) (capacity ?vehicle))))
