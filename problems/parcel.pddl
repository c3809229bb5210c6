; For domains/metric-logistics.pddl. A truck takes a parcel to the airport, and a plane, which must
; refuel first, flies it to the next city.
(define (problem parcel)
  (:domain metric-logistics)
  (:objects pittsburgh boston - city
            post-office - place
            pgh-airport bos-airport - airport
            van - truck
            plane - airplane
            parcel - package)
  (:init (in-city post-office pittsburgh) (in-city pgh-airport pittsburgh) (in-city bos-airport boston)
         (depot pgh-airport)
         (= (distance pgh-airport bos-airport) 480) (= (distance bos-airport pgh-airport) 480)
         (at van post-office) (= (fuel van) 15) (= (capacity van) 20) (= (burn-per-trip van) 7.5)
         (at plane pgh-airport) (= (fuel plane) 100) (= (capacity plane) 1500) (= (burn-per-mile plane) 0.5)
         (at parcel post-office)
         (= (total-fuel) 0))
  (:goal (at parcel bos-airport))
  (:metric minimize (total-fuel)))
