; The solver chooses how much to draw from the tap, and the meter counts it.
(define (domain garden)
  (:requirements :typing :numeric-fluents)
  (:types robot place)
  (:predicates (at ?r - robot ?p - place)
               (path ?from ?to - place)
               (tap ?p - place)
               (watered ?p - place))
  (:functions (water ?r - robot)
              (capacity ?r - robot)
              (thirst ?p - place)
              (meter))

  (:action move
    :parameters (?r - robot ?from ?to - place)
    :precondition (and (at ?r ?from) (path ?from ?to))
    :effect (and (not (at ?r ?from)) (at ?r ?to)))

  (:action fill
    :parameters (?r - robot ?p - place ?litres - float)
    :precondition (and (at ?r ?p) (tap ?p)
                       (>= ?litres 0) (<= (+ (water ?r) ?litres) (capacity ?r)))
    :effect (and (increase (water ?r) ?litres) (increase (meter) ?litres)))

  (:action pour
    :parameters (?r - robot ?p - place)
    :precondition (and (at ?r ?p) (>= (water ?r) (thirst ?p)))
    :effect (and (watered ?p) (decrease (water ?r) (thirst ?p)))))
