; The evening collection: one van empties every postbox and returns to the sorting office.
; Some streets are one-way, and a junction may be passed any number of times.
(define (domain postboxes)
  (:requirements :strips :typing :fluents)
  (:types junction postbox)
  (:predicates (van-at ?j - junction)
               (street ?a ?b - junction)
               (stands-at ?p - postbox ?j - junction)
               (emptied ?p - postbox))
  (:functions (street-length ?a ?b - junction)
              (total-cost))

  (:action follow-street
    :parameters (?a ?b - junction)
    :precondition (and (van-at ?a) (street ?a ?b))
    :effect (and (not (van-at ?a)) (van-at ?b)
                 (increase (total-cost) (street-length ?a ?b))))

  (:action empty-box
    :parameters (?p - postbox ?j - junction)
    :precondition (and (van-at ?j) (stands-at ?p ?j))
    :effect (emptied ?p)))
