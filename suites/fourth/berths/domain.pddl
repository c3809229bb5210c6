; Ships arrive over time and unload at a berth that is deep enough, with gangs from a shared pool.
(define (domain berths)
  (:requirements :typing :durative-actions :fluents :timed-initial-literals)
  (:types ship berth)
  (:predicates (in-roads ?s - ship) (vacant ?b - berth) (discharged ?s - ship))
  (:functions (draught ?s - ship) (depth ?b - berth) (gangs-needed ?s - ship) (gangs-idle) (hours ?s - ship ?b - berth))
  (:durative-action discharge
    :parameters (?s - ship ?b - berth)
    :duration (= ?duration (hours ?s ?b))
    :condition (and (at start (in-roads ?s)) (at start (vacant ?b)) (at start (< (draught ?s) (depth ?b)))
                    (at start (>= (gangs-idle) (gangs-needed ?s))))
    :effect (and (at start (not (in-roads ?s))) (at start (not (vacant ?b)))
                 (at start (decrease (gangs-idle) (gangs-needed ?s)))
                 (at end (increase (gangs-idle) (gangs-needed ?s))) (at end (vacant ?b)) (at end (discharged ?s)))))
