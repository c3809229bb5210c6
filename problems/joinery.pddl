; Five pieces of furniture on four machines.
(define (problem joinery) (:domain job-shop)
  (:objects
    table-saw table-lathe table-drill table-booth chair-lathe chair-saw chair-drill chair-booth shelf-saw
    shelf-drill shelf-booth bowl-lathe bowl-booth bench-drill bench-saw bench-lathe bench-booth - operation
    saw lathe drill booth - machine)
  (:init
    (in-service saw) (in-service lathe) (in-service drill) (in-service booth)
    (on table-saw saw) (= (minutes table-saw) 30)
    (on table-lathe lathe) (= (minutes table-lathe) 45) (after table-lathe table-saw)
    (on table-drill drill) (= (minutes table-drill) 20) (after table-drill table-lathe)
    (on table-booth booth) (= (minutes table-booth) 40) (after table-booth table-drill)
    (on chair-lathe lathe) (= (minutes chair-lathe) 35)
    (on chair-saw saw) (= (minutes chair-saw) 15) (after chair-saw chair-lathe)
    (on chair-drill drill) (= (minutes chair-drill) 25) (after chair-drill chair-saw)
    (on chair-booth booth) (= (minutes chair-booth) 30) (after chair-booth chair-drill)
    (on shelf-saw saw) (= (minutes shelf-saw) 25)
    (on shelf-drill drill) (= (minutes shelf-drill) 40) (after shelf-drill shelf-saw)
    (on shelf-booth booth) (= (minutes shelf-booth) 20) (after shelf-booth shelf-drill)
    (on bowl-lathe lathe) (= (minutes bowl-lathe) 30)
    (on bowl-booth booth) (= (minutes bowl-booth) 15) (after bowl-booth bowl-lathe)
    (on bench-drill drill) (= (minutes bench-drill) 20)
    (on bench-saw saw) (= (minutes bench-saw) 35) (after bench-saw bench-drill)
    (on bench-lathe lathe) (= (minutes bench-lathe) 25) (after bench-lathe bench-saw)
    (on bench-booth booth) (= (minutes bench-booth) 25) (after bench-booth bench-lathe))
  (:goal (forall (?o - operation) (finished ?o)))
  (:metric minimize (total-time)))
