;; Print shop. Each pass of an order can go on one of several presses.
;; Washing out the previous ink is counted in the time of the pass.
(define (domain print_shop)
  (:requirements :typing :durative-actions :fluents)
  (:types pass press ink order)
  (:predicates
    (released ?p - pass)
    (then ?p ?q - pass)
    (final_pass ?p - pass ?o - order)
    (suits ?p - pass ?m - press)
    (needs_ink ?p - pass ?i - ink)
    (inked ?m - press ?i - ink)
    (shipped ?o - order))
  (:functions
    (print_time ?p - pass ?m - press)
    (wash_time ?old ?new - ink)
    (running ?m - press))

  (:durative-action print
    :parameters (?p ?q - pass ?m - press ?old ?new - ink)
    :duration (= ?duration (+ (wash_time ?old ?new) (print_time ?p ?m)))
    :condition (and (at start (released ?p)) (at start (then ?p ?q))
                    (at start (suits ?p ?m)) (at start (needs_ink ?p ?new))
                    (at start (inked ?m ?old)) (at start (< (running ?m) 1)))
    :effect (and (at start (not (released ?p)))
                 (at start (increase (running ?m) 1))
                 (at start (not (inked ?m ?old)))
                 (at end (inked ?m ?new))
                 (at end (decrease (running ?m) 1))
                 (at end (released ?q))))

  (:durative-action print_and_ship
    :parameters (?p - pass ?o - order ?m - press ?old ?new - ink)
    :duration (= ?duration (+ (wash_time ?old ?new) (print_time ?p ?m)))
    :condition (and (at start (released ?p)) (at start (final_pass ?p ?o))
                    (at start (suits ?p ?m)) (at start (needs_ink ?p ?new))
                    (at start (inked ?m ?old)) (at start (< (running ?m) 1)))
    :effect (and (at start (not (released ?p)))
                 (at start (increase (running ?m) 1))
                 (at start (not (inked ?m ?old)))
                 (at end (inked ?m ?new))
                 (at end (decrease (running ?m) 1))
                 (at end (shipped ?o)))))
