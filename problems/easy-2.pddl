; For domains/metric-logistics.pddl. m-log-a cut down to two cities, one airplane and three packages.
(define (problem easy-2)
  (:domain metric-logistics)
  (:objects pgh bos - city
            pgh-po bos-po - place
            pgh-airport bos-airport - airport
            pgh-truck bos-truck - truck
            airplane1 - airplane
            package1 package2 package5 - package)
  (:init (in-city pgh-po pgh) (in-city pgh-airport pgh)
         (in-city bos-po bos) (in-city bos-airport bos)
         (depot pgh-airport) (depot bos-po)
         (= (distance pgh-airport bos-airport) 480) (= (distance bos-airport pgh-airport) 480)
         (= (fuel pgh-truck) 10) (= (capacity pgh-truck) 20) (= (burn-per-trip pgh-truck) 7.5)
         (= (fuel bos-truck) 5) (= (capacity bos-truck) 25) (= (burn-per-trip bos-truck) 6)
         (= (fuel airplane1) 400) (= (capacity airplane1) 1500) (= (burn-per-mile airplane1) 0.5)
         (at pgh-truck pgh-po) (at bos-truck bos-po) (at airplane1 pgh-airport)
         (at package1 pgh-po) (at package2 pgh-po) (at package5 bos-po)
         (= (total-fuel) 0))
  (:goal (and (at package1 bos-po) (at package2 bos-airport) (at package5 pgh-po)))
  (:metric minimize (total-fuel)))
