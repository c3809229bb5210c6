;; A cannery's plan as a table of goods by periods. Lots made early are carried forward, for a storage charge.
(define (domain cannery)
  (:requirements :typing :negative-preconditions :fluents)
  (:types good period)
  (:predicates (run-booked ?g - good ?p - period)
               (leads-to ?p ?q - period))
  (:functions (lots ?g - good ?p - period)
              (time-left ?p - period)
              (time-to-prepare ?g - good)
              (time-per-lot ?g - good)
              (price-of-run ?g - good)
              (price-of-storage ?g - good)
              (spent-on-runs)
              (spent-on-storage))

  (:action book-run
    :parameters (?g - good ?p - period)
    :precondition (and (not (run-booked ?g ?p)) (>= (time-left ?p) (time-to-prepare ?g)))
    :effect (and (run-booked ?g ?p)
                 (decrease (time-left ?p) (time-to-prepare ?g))
                 (increase (spent-on-runs) (price-of-run ?g))))

  (:action can-lot
    :parameters (?g - good ?p - period)
    :precondition (and (run-booked ?g ?p) (>= (time-left ?p) (time-per-lot ?g)))
    :effect (and (increase (lots ?g ?p) 1)
                 (decrease (time-left ?p) (time-per-lot ?g))))

  (:action carry-lot
    :parameters (?g - good ?p ?q - period)
    :precondition (and (leads-to ?p ?q) (>= (lots ?g ?p) 1))
    :effect (and (decrease (lots ?g ?p) 1)
                 (increase (lots ?g ?q) 1)
                 (increase (spent-on-storage) (price-of-storage ?g)))))
