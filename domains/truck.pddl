; The truck of the LPSAT talk, in the papers' dialect. There are 45 boxes to ship. The solver picks how
; many to load and how much fuel to take; a heavier truck needs more fuel.
(define (domain truck)
  (:requirements :conditional-effects :fluents)
  (:predicates (deliver) (good-trip))
  (:functions (fuel) - float)

  (:action move-truck
    :parameters (?load - float)
    :precondition (and (test (>= ?load 0))
                       (test (<= ?load 45))                   ; no more boxes than there are
                       (test (>= (fuel) (+ 7 (/ ?load 2))))   ; enough fuel for the trip
                       (test (<= (fuel) 15))                  ; the tank
                       (test (<= ?load 30)))                  ; the truck bed
    :effect (and (deliver)
                 (when (test (= ?load 45)) (good-trip)))))
