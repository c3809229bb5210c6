(define (domain timed-garden)
  (:requirements :typing :numeric-fluents :durative-actions :timed-initial-literals)
  (:types bed)
  (:predicates (pressure) (charged) (hose-free) (shade ?b - bed) (watered ?b - bed))
  (:functions (thirst ?b - bed))

  (:durative-action run-pump
    :duration (= ?duration 15)
    :condition (at start (charged))
    :effect (and (at start (not (charged)))
                 (at start (pressure))
                 (at end (not (pressure)))))

  (:durative-action spray
    :parameters (?b - bed)
    :duration (= ?duration (* 2 (thirst ?b)))
    :condition (and (at start (hose-free)) (over all (pressure)) (over all (shade ?b)))
    :effect (and (at start (not (hose-free)))
                 (at end (hose-free))
                 (at end (watered ?b)))))
