; Cargo bikes take whichever orders pay. A parcel that is collected has to be delivered.
(define (domain couriers)
  (:requirements :adl :fluents)
  (:types rider parcel spot)
  (:predicates (is-at ?r - rider ?s - spot)
               (sender ?p - parcel ?s - spot) (recipient ?p - parcel ?s - spot)
               (on-offer ?p - parcel) (on-bike ?p - parcel ?r - rider))
  (:functions (ride-time ?a ?b - spot) (minutes-left ?r - rider)
              (kilos ?p - parcel) (spare-kilos ?r - rider)
              (fee ?p - parcel) (takings) (minutes-ridden))

  (:action ride
    :parameters (?r - rider ?a ?b - spot)
    :precondition (and (is-at ?r ?a) (not (= ?a ?b)) (>= (minutes-left ?r) (ride-time ?a ?b)))
    :effect (and (is-at ?r ?b) (not (is-at ?r ?a))
                 (decrease (minutes-left ?r) (ride-time ?a ?b))
                 (increase (minutes-ridden) (ride-time ?a ?b))))

  (:action collect
    :parameters (?r - rider ?p - parcel ?s - spot)
    :precondition (and (is-at ?r ?s) (sender ?p ?s) (on-offer ?p) (<= (kilos ?p) (spare-kilos ?r)))
    :effect (and (on-bike ?p ?r) (not (on-offer ?p)) (decrease (spare-kilos ?r) (kilos ?p))))

  (:action hand-over
    :parameters (?r - rider ?p - parcel ?s - spot)
    :precondition (and (is-at ?r ?s) (recipient ?p ?s) (on-bike ?p ?r))
    :effect (and (not (on-bike ?p ?r))
                 (increase (spare-kilos ?r) (kilos ?p))
                 (increase (takings) (fee ?p)))))
