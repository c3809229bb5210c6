; For domains/truck.pddl. Any load that the truck can move will do.
(define (problem truck-deliver)
  (:domain truck)
  (:init)
  (:goal (deliver)))
