(define (problem pumpkins)
  (:domain garden)
  (:objects robbie - robot
            shed pumpkins - place)
  (:init (at robbie shed) (tap shed)
         (path shed pumpkins) (path pumpkins shed)
         (= (water robbie) 0) (= (capacity robbie) 10)
         (= (thirst shed) 0) (= (thirst pumpkins) 12))
  (:goal (watered pumpkins)))
