; Moving house: rent crates of different sizes and get everything off the floor.
(define (domain house-move)
  (:requirements :strips :typing :fluents)
  (:types thing crate)
  (:predicates (on-floor ?t - thing) (stowed ?t - thing) (for-rent ?c - crate) (rented ?c - crate))
  (:functions (kg ?t - thing) (litres ?t - thing)
              (spare-kg ?c - crate) (spare-litres ?c - crate)
              (rent ?c - crate) (total-cost))

  (:action rent-crate
    :parameters (?c - crate)
    :precondition (for-rent ?c)
    :effect (and (not (for-rent ?c)) (rented ?c) (increase (total-cost) (rent ?c))))

  (:action stow
    :parameters (?t - thing ?c - crate)
    :precondition (and (on-floor ?t) (rented ?c)
                       (>= (spare-kg ?c) (kg ?t))
                       (>= (spare-litres ?c) (litres ?t)))
    :effect (and (not (on-floor ?t)) (stowed ?t)
                 (decrease (spare-kg ?c) (kg ?t))
                 (decrease (spare-litres ?c) (litres ?t)))))
