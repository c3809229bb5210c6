; For domains/timed-logistics.pddl. The plane can refuel while the van is on its way, and must be
; unloaded before Boston's airport closes.
(define (problem express)
  (:domain timed-logistics)
  (:objects post-office pgh-airport bos-airport - place
            van plane - vehicle
            parcel - package)
  (:init (route van post-office pgh-airport) (route plane pgh-airport bos-airport)
         (= (distance post-office pgh-airport) 20) (= (distance pgh-airport bos-airport) 480)
         (open post-office) (open pgh-airport) (at 1 (open bos-airport)) (at 4 (not (open bos-airport)))
         (depot pgh-airport) (= (fill-per-hour pgh-airport) 200)
         (at van post-office) (= (fuel van) 15) (= (capacity van) 20) (= (speed van) 40) (= (burn-per-hour van) 15)
         (at plane pgh-airport) (= (fuel plane) 100) (= (capacity plane) 1500) (= (speed plane) 320)
         (= (burn-per-hour plane) 160)
         (at parcel post-office))
  (:goal (at parcel bos-airport))
  (:metric minimize (total-time)))
