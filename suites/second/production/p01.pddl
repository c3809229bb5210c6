(define (problem cannery-p01)
  (:domain cannery)
  (:objects
    peas beans corn - good
    wk1 wk2 wk3 wk4 wk5 - period)
  (:init
    (= (spent-on-runs) 0) (= (spent-on-storage) 0)
    (leads-to wk1 wk2) (leads-to wk2 wk3) (leads-to wk3 wk4) (leads-to wk4 wk5)
    (= (time-left wk1) 26) (= (time-left wk2) 27) (= (time-left wk3) 25) (= (time-left wk4) 27)
    (= (time-left wk5) 26)
    (= (time-to-prepare peas) 2) (= (time-per-lot peas) 2) (= (price-of-run peas) 65) (= (price-of-storage peas) 10)
    (= (lots peas wk1) 0) (= (lots peas wk2) 0) (= (lots peas wk3) 0) (= (lots peas wk4) 0) (= (lots peas wk5) 0)
    (= (time-to-prepare beans) 2) (= (time-per-lot beans) 3) (= (price-of-run beans) 120)
    (= (price-of-storage beans) 4)
    (= (lots beans wk1) 0) (= (lots beans wk2) 0) (= (lots beans wk3) 0) (= (lots beans wk4) 0)
    (= (lots beans wk5) 0)
    (= (time-to-prepare corn) 6) (= (time-per-lot corn) 2) (= (price-of-run corn) 90) (= (price-of-storage corn) 4)
    (= (lots corn wk1) 0) (= (lots corn wk2) 0) (= (lots corn wk3) 0) (= (lots corn wk4) 0) (= (lots corn wk5) 0))
  (:goal (and
    (>= (lots peas wk2) 2) (>= (lots peas wk3) 2) (>= (lots peas wk4) 6) (>= (lots beans wk1) 2)
    (>= (lots beans wk3) 6) (>= (lots beans wk4) 2) (>= (lots beans wk5) 1) (>= (lots corn wk1) 5)
    (>= (lots corn wk2) 4) (>= (lots corn wk3) 1) (>= (lots corn wk5) 5)))
  (:metric minimize (+ (spent-on-runs) (spent-on-storage))))
