; Each operation needs one machine, for itself alone and while that is in service, and waits for the operation before it.
(define (domain job-shop)
  (:requirements :typing :adl :durative-actions :numeric-fluents :timed-initial-literals)
  (:types operation machine)
  (:predicates (on ?o - operation ?m - machine) (after ?o ?earlier - operation)
               (begun ?o - operation) (finished ?o - operation) (busy ?m - machine) (in-service ?m - machine))
  (:functions (minutes ?o - operation))

  (:durative-action work
    :parameters (?o - operation ?m - machine)
    :duration (= ?duration (minutes ?o))
    :condition (and (at start (on ?o ?m)) (at start (not (begun ?o))) (at start (not (busy ?m)))
                    (at start (forall (?earlier - operation) (imply (after ?o ?earlier) (finished ?earlier))))
                    (over all (in-service ?m)))
    :effect (and (at start (begun ?o)) (at start (busy ?m))
                 (at end (not (busy ?m))) (at end (finished ?o)))))
