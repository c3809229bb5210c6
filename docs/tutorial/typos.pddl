(define (problem typos)
  (:domain garden)
  (:objects robbie - robot
            shed herbs - place)
  (:init (at shed robbie) (tap shed)
         (path shed herbs)
         (= (water robbie) 0) (= (capacity robbie) 10)
         (= (thirst shed) 0) (= (thirst herbs) 1,5))
  (:goal (waterd herbs)))
