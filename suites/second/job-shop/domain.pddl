;; Machine shop. The operations of a work order are numbered from 0 and are done in that order.
(define (domain machine-shop)
  (:requirements :typing :negative-preconditions :durative-actions :fluents)
  (:types work-order operation machine)
  (:predicates
    (part-of ?op - operation ?w - work-order)
    (runs-on ?op - operation ?m - machine)
    (started ?op - operation)
    (finished ?op - operation)
    (busy ?m - machine))
  (:functions
    (minutes ?op - operation)
    (position ?op - operation)
    (operations-done ?w - work-order))

  (:durative-action work
    :parameters (?op - operation ?w - work-order ?m - machine)
    :duration (= ?duration (minutes ?op))
    :condition (and
      (over all (part-of ?op ?w))
      (over all (runs-on ?op ?m))
      (at start (not (started ?op)))
      (at start (not (busy ?m)))
      (at start (= (operations-done ?w) (position ?op))))
    :effect (and
      (at start (started ?op))
      (at start (busy ?m))
      (at end (not (busy ?m)))
      (at end (finished ?op))
      (at end (increase (operations-done ?w) 1)))))
