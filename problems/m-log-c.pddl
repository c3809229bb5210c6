; For domains/metric-logistics.pddl. The cities, vehicles, packages and goals are those of Kautz and
; Selman's log-c. Fuel, distances and depots are a reconstruction: the LPSAT papers give none.
(define (problem m-log-c)
  (:domain metric-logistics)
  (:objects pgh bos la ny - city
            pgh-po bos-po la-po ny-po - place
            pgh-airport bos-airport la-airport ny-airport - airport
            pgh-truck bos-truck la-truck ny-truck - truck
            airplane1 airplane2 - airplane
            package1 package2 package3 package4 package5 package6 package7 - package)
  (:init (in-city pgh-po pgh) (in-city pgh-airport pgh)
         (in-city bos-po bos) (in-city bos-airport bos)
         (in-city la-po la) (in-city la-airport la)
         (in-city ny-po ny) (in-city ny-airport ny)
         (depot pgh-airport) (depot bos-po) (depot la-airport) (depot ny-airport)
         (= (distance pgh-airport bos-airport) 480) (= (distance bos-airport pgh-airport) 480)
         (= (distance pgh-airport la-airport) 2140) (= (distance la-airport pgh-airport) 2140)
         (= (distance pgh-airport ny-airport) 320) (= (distance ny-airport pgh-airport) 320)
         (= (distance bos-airport la-airport) 2600) (= (distance la-airport bos-airport) 2600)
         (= (distance bos-airport ny-airport) 190) (= (distance ny-airport bos-airport) 190)
         (= (distance la-airport ny-airport) 2450) (= (distance ny-airport la-airport) 2450)
         (= (fuel pgh-truck) 10) (= (capacity pgh-truck) 20) (= (burn-per-trip pgh-truck) 7.5)
         (= (fuel bos-truck) 5) (= (capacity bos-truck) 25) (= (burn-per-trip bos-truck) 6)
         (= (fuel la-truck) 12) (= (capacity la-truck) 30) (= (burn-per-trip la-truck) 11)
         (= (fuel ny-truck) 9) (= (capacity ny-truck) 18) (= (burn-per-trip ny-truck) 8)
         (= (fuel airplane1) 400) (= (capacity airplane1) 1500) (= (burn-per-mile airplane1) 0.5)
         (= (fuel airplane2) 900) (= (capacity airplane2) 1450) (= (burn-per-mile airplane2) 0.6)
         (at pgh-truck pgh-po) (at bos-truck bos-po) (at la-truck la-po) (at ny-truck ny-po)
         (at airplane1 pgh-airport) (at airplane2 pgh-airport)
         (at package1 pgh-po) (at package2 pgh-po) (at package3 pgh-po) (at package4 ny-po)
         (at package5 bos-po) (at package6 bos-po) (at package7 ny-po)
         (= (total-fuel) 0))
  (:goal (and (at package1 bos-po) (at package2 ny-po) (at package3 la-po) (at package4 la-airport)
              (at package5 pgh-po) (at package6 ny-airport) (at package7 pgh-po)))
  (:metric minimize (total-fuel)))
