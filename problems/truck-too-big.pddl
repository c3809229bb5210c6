; For domains/truck.pddl. It has no plan: a good trip ships all 45 boxes, and the truck cannot.
(define (problem truck-too-big)
  (:domain truck)
  (:init)
  (:goal (and (deliver)
              (good-trip))))
