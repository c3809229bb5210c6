; A bed remembers what it still needs, so a robot can water it in several trips.
(define (domain garden)
  (:requirements :typing :numeric-fluents)
  (:types robot place)
  (:predicates (at ?r - robot ?p - place)
               (path ?from ?to - place)
               (tap ?p - place)
               (watered ?p - place))
  (:functions (water ?r - robot)
              (capacity ?r - robot)
              (thirst ?p - place))

  (:action move
    :parameters (?r - robot ?from ?to - place)
    :precondition (and (at ?r ?from) (path ?from ?to))
    :effect (and (not (at ?r ?from)) (at ?r ?to)))

  (:action fill
    :parameters (?r - robot ?p - place)
    :precondition (and (at ?r ?p) (tap ?p))
    :effect (assign (water ?r) (capacity ?r)))

  (:action pour
    :parameters (?r - robot ?p - place)
    :precondition (and (at ?r ?p) (>= (water ?r) (thirst ?p)))
    :effect (and (watered ?p) (decrease (water ?r) (thirst ?p))))

  (:action empty
    :parameters (?r - robot ?p - place)
    :precondition (and (at ?r ?p) (< (water ?r) (thirst ?p)))
    :effect (and (assign (water ?r) 0) (decrease (thirst ?p) (water ?r)))))
