; Crème brûlée is not on the menu.
(define (problem morning)
  (:domain bakery)
  (:objects loaf - bread gâteau - cake wheat - grain)
  (:init (made-of loaf rye) (made-of gâteau wheat)
         (= (weight loaf) 1) (= (weight gâteau) 1.5)
         (= (stock rye) 0) (= (stock wheat) 0) (= (total-cost) 0))
  (:goal (forall (?w - ware) (baked ?w)))
  (:metric minimize (total-cost)))
