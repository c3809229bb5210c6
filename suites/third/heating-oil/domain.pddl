;; Hired tankers leave the terminal full and make one trip each.
;; An order is pumped in one go. Volumes are in litres.
(define (domain HeatingOil)
  (:requirements :typing :fluents :equality :negative-preconditions)
  (:types Tanker Site)
  (:constants Terminal - Site)
  (:predicates (ForHire ?t - Tanker) (Hired ?t - Tanker) (Position ?t - Tanker ?s - Site))
  (:functions (Km ?a - Site ?b - Site) (Ordered ?s - Site)
              (TankSize ?t - Tanker) (OnBoard ?t - Tanker)
              (DayRate ?t - Tanker) (RatePerKm ?t - Tanker)
              (HireBill) (FuelBill))

  (:action HireAndFill
    :parameters (?t - Tanker)
    :precondition (ForHire ?t)
    :effect (and (not (ForHire ?t)) (Hired ?t)
                 (assign (OnBoard ?t) (TankSize ?t))
                 (increase (HireBill) (DayRate ?t))))

  (:action Drive
    :parameters (?t - Tanker ?a - Site ?b - Site)
    :precondition (and (Hired ?t) (Position ?t ?a) (not (= ?a ?b)))
    :effect (and (not (Position ?t ?a)) (Position ?t ?b)
                 (increase (FuelBill) (* (RatePerKm ?t) (Km ?a ?b)))))

  (:action Pump
    :parameters (?t - Tanker ?s - Site)
    :precondition (and (Position ?t ?s) (> (Ordered ?s) 0) (>= (OnBoard ?t) (Ordered ?s)))
    :effect (and (decrease (OnBoard ?t) (Ordered ?s)) (assign (Ordered ?s) 0))))
