; Same-day flower deliveries. Each van keeps its own clock and may arrive early and wait.
(define (domain florist)
  (:requirements :typing :fluents)
  (:types van place - object shop address - place)
  (:predicates (at ?v - van ?p - place) (awaiting ?a - address) (delivered ?a - address) (on-duty ?v - van) (parked ?v - van))
  (:functions (clock ?v - van) (space ?v - van) (boxes ?a - address) (earliest ?a - address) (latest ?a - address)
              (minutes ?p ?q - place) (closing-time) (driven))
  (:action deliver
    :parameters (?v - van ?p - place ?a - address)
    :precondition (and (on-duty ?v) (at ?v ?p) (awaiting ?a) (>= (space ?v) (boxes ?a))
                       (>= (+ (clock ?v) (minutes ?p ?a)) (earliest ?a))
                       (<= (+ (clock ?v) (minutes ?p ?a)) (latest ?a)))
    :effect (and (not (at ?v ?p)) (at ?v ?a) (not (awaiting ?a)) (delivered ?a) (decrease (space ?v) (boxes ?a))
                 (increase (clock ?v) (+ (minutes ?p ?a) 5)) (increase (driven) (minutes ?p ?a))))
  (:action wait-and-deliver
    :parameters (?v - van ?p - place ?a - address)
    :precondition (and (on-duty ?v) (at ?v ?p) (awaiting ?a) (>= (space ?v) (boxes ?a))
                       (< (+ (clock ?v) (minutes ?p ?a)) (earliest ?a)))
    :effect (and (not (at ?v ?p)) (at ?v ?a) (not (awaiting ?a)) (delivered ?a) (decrease (space ?v) (boxes ?a))
                 (assign (clock ?v) (+ (earliest ?a) 5)) (increase (driven) (minutes ?p ?a))))
  (:action knock-off
    :parameters (?v - van ?p - place ?s - shop)
    :precondition (and (on-duty ?v) (at ?v ?p) (<= (+ (clock ?v) (minutes ?p ?s)) (closing-time)))
    :effect (and (not (on-duty ?v)) (not (at ?v ?p)) (parked ?v) (increase (driven) (minutes ?p ?s)))))
