; For domains/metric-logistics.pddl. The cities, vehicles, packages and goals are those of Kautz and
; Selman's log-d. Fuel, distances and depots are a reconstruction: the LPSAT papers give none.
(define (problem m-log-d)
  (:domain metric-logistics)
  (:objects pgh bos la ny sf - city
            pgh-po bos-po la-po ny-po sf-po pgh-central bos-central la-central ny-central sf-central
            - place
            pgh-airport bos-airport la-airport ny-airport sf-airport - airport
            pgh-truck bos-truck la-truck ny-truck sf-truck - truck
            airplane1 airplane2 - airplane
            package1 package2 package3 package4 package5 package6 package7 package8 package9 - package)
  (:init (in-city pgh-po pgh) (in-city pgh-central pgh) (in-city pgh-airport pgh)
         (in-city bos-po bos) (in-city bos-central bos) (in-city bos-airport bos)
         (in-city la-po la) (in-city la-central la) (in-city la-airport la)
         (in-city ny-po ny) (in-city ny-central ny) (in-city ny-airport ny)
         (in-city sf-po sf) (in-city sf-central sf) (in-city sf-airport sf)
         (depot pgh-airport) (depot bos-po) (depot la-airport) (depot ny-airport) (depot sf-central)
         (= (distance pgh-airport bos-airport) 480) (= (distance bos-airport pgh-airport) 480)
         (= (distance pgh-airport la-airport) 2140) (= (distance la-airport pgh-airport) 2140)
         (= (distance pgh-airport ny-airport) 320) (= (distance ny-airport pgh-airport) 320)
         (= (distance pgh-airport sf-airport) 2260) (= (distance sf-airport pgh-airport) 2260)
         (= (distance bos-airport la-airport) 2600) (= (distance la-airport bos-airport) 2600)
         (= (distance bos-airport ny-airport) 190) (= (distance ny-airport bos-airport) 190)
         (= (distance bos-airport sf-airport) 2700) (= (distance sf-airport bos-airport) 2700)
         (= (distance la-airport ny-airport) 2450) (= (distance ny-airport la-airport) 2450)
         (= (distance la-airport sf-airport) 350) (= (distance sf-airport la-airport) 350)
         (= (distance ny-airport sf-airport) 2570) (= (distance sf-airport ny-airport) 2570)
         (= (fuel pgh-truck) 10) (= (capacity pgh-truck) 20) (= (burn-per-trip pgh-truck) 7.5)
         (= (fuel bos-truck) 5) (= (capacity bos-truck) 25) (= (burn-per-trip bos-truck) 6)
         (= (fuel la-truck) 12) (= (capacity la-truck) 30) (= (burn-per-trip la-truck) 11)
         (= (fuel ny-truck) 9) (= (capacity ny-truck) 18) (= (burn-per-trip ny-truck) 8)
         (= (fuel sf-truck) 10) (= (capacity sf-truck) 24) (= (burn-per-trip sf-truck) 9.5)
         (= (fuel airplane1) 400) (= (capacity airplane1) 1500) (= (burn-per-mile airplane1) 0.5)
         (= (fuel airplane2) 900) (= (capacity airplane2) 1450) (= (burn-per-mile airplane2) 0.6)
         (at pgh-truck pgh-airport) (at bos-truck bos-po) (at la-truck la-po) (at ny-truck ny-central)
         (at sf-truck sf-airport) (at airplane1 pgh-airport) (at airplane2 pgh-airport)
         (at package1 pgh-po) (at package2 pgh-central) (at package3 pgh-central) (at package4 ny-po)
         (at package5 bos-po) (at package6 bos-po) (at package7 ny-po) (at package8 sf-airport)
         (at package9 sf-central)
         (= (total-fuel) 0))
  (:goal (and (at package1 bos-po) (at package2 ny-po) (at package3 la-central) (at package4 la-airport)
              (at package5 pgh-po) (at package6 ny-central) (at package7 pgh-po) (at package8 ny-central)
              (at package9 sf-po)))
  (:metric minimize (total-fuel)))
