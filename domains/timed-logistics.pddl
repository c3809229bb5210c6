; Metric logistics with travel times. A trip lasts its distance over the vehicle's speed, and burns fuel as it goes.
; Filling a tank takes as long as the plan chooses, and a place serves vehicles only while it is open.
(define (domain timed-logistics)
  (:requirements :typing :equality :fluents :durative-actions :duration-inequalities :continuous-effects
                 :timed-initial-literals)
  (:types place thing - object
          package vehicle - thing)
  (:predicates (at ?thing - thing ?place - place)
               (in ?package - package ?vehicle - vehicle)
               (route ?vehicle - vehicle ?from ?to - place)
               (open ?place - place)
               (depot ?place - place))
  (:functions (fuel ?vehicle - vehicle)
              (capacity ?vehicle - vehicle)
              (speed ?vehicle - vehicle)
              (burn-per-hour ?vehicle - vehicle)
              (fill-per-hour ?place - place)
              (distance ?from ?to - place))

  (:durative-action load
    :parameters (?package - package ?vehicle - vehicle ?place - place)
    :duration (= ?duration 0.25)
    :condition (and (at start (at ?package ?place)) (over all (at ?vehicle ?place)) (over all (open ?place)))
    :effect (and (at start (not (at ?package ?place))) (at end (in ?package ?vehicle))))

  (:durative-action unload
    :parameters (?package - package ?vehicle - vehicle ?place - place)
    :duration (= ?duration 0.25)
    :condition (and (at start (in ?package ?vehicle)) (over all (at ?vehicle ?place)) (over all (open ?place)))
    :effect (and (at start (not (in ?package ?vehicle))) (at end (at ?package ?place))))

  (:durative-action travel
    :parameters (?vehicle - vehicle ?from ?to - place)
    :duration (= ?duration (/ (distance ?from ?to) (speed ?vehicle)))
    :condition (and (at start (at ?vehicle ?from)) (at start (route ?vehicle ?from ?to))
                    (over all (>= (fuel ?vehicle) 0)))
    :effect (and (at start (not (at ?vehicle ?from))) (at end (at ?vehicle ?to))
                 (decrease (fuel ?vehicle) (* #t (burn-per-hour ?vehicle)))))

  (:durative-action refuel
    :parameters (?vehicle - vehicle ?place - place)
    :duration (<= ?duration 2)
    :condition (and (at start (depot ?place)) (over all (at ?vehicle ?place))
                    (over all (<= (fuel ?vehicle) (capacity ?vehicle))))
    :effect (increase (fuel ?vehicle) (* #t (fill-per-hour ?place)))))
