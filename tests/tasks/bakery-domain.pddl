; A little of every feature, for tests of the readers and the output formats.
(define (domain bakery)
  (:requirements :adl :fluents)
  (:types bread cake - ware grain)
  (:constants rye - grain)
  (:predicates (made-of ?w - ware ?g - grain) (dough ?w - (either bread cake)) (baked ?w - ware) (lit))
  (:functions (stock ?g - grain) (weight ?w - ware) (total-cost) - number (heat) - float)
  (:action buy
    :parameters (?kilos - float ?g - grain)
    :precondition (and (test (> ?kilos 0)) (<= (+ (stock ?g) ?kilos) 2.5))
    :effect (and (influence (stock ?g) ?kilos) (increase (total-cost) (* 3 ?kilos))))
  (:action light
    :precondition (not (lit))
    :effect (and (lit) (increase (total-cost) 1)))
  (:action knead
    :parameters (?w - ware ?g - grain)
    :precondition (and (made-of ?w ?g) (or (= ?g rye) (lit)) (>= (stock ?g) (/ (weight ?w) 3)))
    :effect (and (dough ?w) (decrease (stock ?g) (/ (weight ?w) 3))))
  (:action bake
    :parameters ()
    :precondition (and (lit) (exists (?w - ware) (dough ?w)) (imply (lit) (>= (heat) 200)))
    :effect (forall (?w - ware) (when (dough ?w) (and (baked ?w) (not (dough ?w)))))))
