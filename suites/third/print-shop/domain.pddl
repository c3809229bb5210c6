; Each press works through its queue without a break. Changing the paper takes time,
; and a job that is finished after its promised time costs a refund for each minute.
(define (domain print-shop)
  (:requirements :typing :fluents :conditional-effects :negative-preconditions)
  (:types press job paper)
  (:predicates (loaded ?m - press ?p - paper) (printed-on ?j - job ?p - paper) (printed ?j - job))
  (:functions (clock ?m - press) (change-time ?m - press) (run-length ?j - job)
              (promised ?j - job) (refund-rate ?j - job) (refunds))

  (:action change-paper
    :parameters (?m - press ?old ?new - paper)
    :precondition (and (loaded ?m ?old) (not (loaded ?m ?new)))
    :effect (and (not (loaded ?m ?old)) (loaded ?m ?new) (increase (clock ?m) (change-time ?m))))

  (:action print
    :parameters (?j - job ?m - press ?p - paper)
    :precondition (and (not (printed ?j)) (printed-on ?j ?p) (loaded ?m ?p))
    :effect (and (printed ?j)
                 (increase (clock ?m) (run-length ?j))
                 (when (> (+ (clock ?m) (run-length ?j)) (promised ?j))
                   (increase (refunds)
                             (* (refund-rate ?j) (- (+ (clock ?m) (run-length ?j)) (promised ?j))))))))
