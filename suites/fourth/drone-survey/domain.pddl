; Drones photograph the most valuable fields they can on one battery and fly back.
(define (domain drone_survey)
  (:requirements :typing :durative-actions :fluents)
  (:types drone waypoint)
  (:predicates (above ?d - drone ?w - waypoint) (unmapped ?w - waypoint))
  (:functions (battery ?d - drone) (flight_time ?a ?b - waypoint) (fee ?w - waypoint) (income))
  (:durative-action fly
    :parameters (?d - drone ?a ?b - waypoint)
    :duration (= ?duration (flight_time ?a ?b))
    :condition (and (at start (above ?d ?a)) (at start (>= (battery ?d) (* 2 (flight_time ?a ?b)))))
    :effect (and (at start (not (above ?d ?a))) (at start (decrease (battery ?d) (* 2 (flight_time ?a ?b))))
                 (at end (above ?d ?b))))
  (:durative-action photograph
    :parameters (?d - drone ?w - waypoint)
    :duration (= ?duration 4)
    :condition (and (at start (unmapped ?w)) (at start (>= (battery ?d) 6))
                    (at start (above ?d ?w)) (over all (above ?d ?w)))
    :effect (and (at start (not (unmapped ?w))) (at start (decrease (battery ?d) 6))
                 (at end (increase (income) (fee ?w))))))
