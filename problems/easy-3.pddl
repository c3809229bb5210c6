; For domains/metric-logistics.pddl. m-log-a cut down to four packages.
(define (problem easy-3)
  (:domain metric-logistics)
  (:objects pgh bos la - city
            pgh-po bos-po la-po - place
            pgh-airport bos-airport la-airport - airport
            pgh-truck bos-truck la-truck - truck
            airplane1 airplane2 - airplane
            package1 package2 package3 package5 - package)
  (:init (in-city pgh-po pgh) (in-city pgh-airport pgh)
         (in-city bos-po bos) (in-city bos-airport bos)
         (in-city la-po la) (in-city la-airport la)
         (depot pgh-airport) (depot bos-po) (depot la-airport)
         (= (distance pgh-airport bos-airport) 480) (= (distance bos-airport pgh-airport) 480)
         (= (distance pgh-airport la-airport) 2140) (= (distance la-airport pgh-airport) 2140)
         (= (distance bos-airport la-airport) 2600) (= (distance la-airport bos-airport) 2600)
         (= (fuel pgh-truck) 10) (= (capacity pgh-truck) 20) (= (burn-per-trip pgh-truck) 7.5)
         (= (fuel bos-truck) 5) (= (capacity bos-truck) 25) (= (burn-per-trip bos-truck) 6)
         (= (fuel la-truck) 12) (= (capacity la-truck) 30) (= (burn-per-trip la-truck) 11)
         (= (fuel airplane1) 400) (= (capacity airplane1) 1500) (= (burn-per-mile airplane1) 0.5)
         (= (fuel airplane2) 900) (= (capacity airplane2) 1450) (= (burn-per-mile airplane2) 0.6)
         (at pgh-truck pgh-po) (at bos-truck bos-po) (at la-truck la-po) (at airplane1 pgh-airport)
         (at airplane2 pgh-airport)
         (at package1 pgh-po) (at package2 pgh-po) (at package3 pgh-po) (at package5 bos-po)
         (= (total-fuel) 0))
  (:goal (and (at package1 bos-po) (at package2 bos-airport) (at package3 la-po) (at package5 pgh-po)))
  (:metric minimize (total-fuel)))
