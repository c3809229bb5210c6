; A student enrols in courses semester by semester, after their prerequisites and within a limit on credits.
(define (domain degree)
  (:requirements :adl :typing :numeric-fluents)
  (:types course semester)
  (:predicates (now ?s - semester) (follows ?next ?s - semester) (runs-in ?c - course ?s - semester)
               (requires ?c ?earlier - course) (attending ?c - course) (completed ?c - course))
  (:functions (credits ?c - course) (workload) (most-workload) (total-credits) (semesters))

  (:action enrol
    :parameters (?c - course ?s - semester)
    :precondition (and (now ?s) (runs-in ?c ?s) (not (attending ?c)) (not (completed ?c))
                       (forall (?earlier - course) (imply (requires ?c ?earlier) (completed ?earlier)))
                       (<= (+ (workload) (credits ?c)) (most-workload)))
    :effect (and (attending ?c) (increase (workload) (credits ?c))))

  (:action sit-exams
    :parameters (?s ?next - semester)
    :precondition (and (now ?s) (follows ?next ?s))
    :effect (and (not (now ?s)) (now ?next) (increase (semesters) 1)
                 (increase (total-credits) (workload)) (assign (workload) 0)
                 (forall (?c - course) (when (attending ?c) (and (completed ?c) (not (attending ?c))))))))
