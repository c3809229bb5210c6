; metric-logistics.pddl in the dialect of the LPSAT papers: test, set and influence over fluents, which
; change, and floats, which do not. The same problem files serve both.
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
              (total-fuel) - fluent
              (capacity ?vehicle - vehicle)
              (burn-per-trip ?truck - truck)
              (burn-per-mile ?airplane - airplane)
              (distance ?from ?to - airport) - float)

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
                       (test (>= (fuel ?truck) (burn-per-trip ?truck))))
    :effect (and (not (at ?truck ?from)) (at ?truck ?to)
                 (influence (fuel ?truck) (- (burn-per-trip ?truck)))
                 (influence (total-fuel) (burn-per-trip ?truck))))

  (:action fly
    :parameters (?airplane - airplane ?from ?to - airport)
    :precondition (and (at ?airplane ?from) (not (= ?from ?to))
                       (test (>= (fuel ?airplane) (* (distance ?from ?to) (burn-per-mile ?airplane)))))
    :effect (and (not (at ?airplane ?from)) (at ?airplane ?to)
                 (influence (fuel ?airplane) (- (* (distance ?from ?to) (burn-per-mile ?airplane))))
                 (influence (total-fuel) (* (distance ?from ?to) (burn-per-mile ?airplane)))))

  (:action refuel
    :parameters (?vehicle - vehicle ?place - place)
    :precondition (and (at ?vehicle ?place) (depot ?place))
    :effect (set (fuel ?vehicle) (capacity ?vehicle))))
