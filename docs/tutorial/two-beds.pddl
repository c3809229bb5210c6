(define (problem two-beds)
  (:domain garden)
  (:objects robbie - robot
            shed roses beans - place)
  (:init (at robbie shed) (tap shed)
         (path shed roses) (path roses shed) (path roses beans) (path beans roses)
         (= (water robbie) 0) (= (capacity robbie) 10)
         (= (thirst shed) 0) (= (thirst roses) 4) (= (thirst beans) 2.5))
  (:goal (and (watered roses) (watered beans))))
