; Exams that share a student need different sittings, and the hall has only so many desks.
(define (domain exams)
  (:requirements :adl :fluents)
  (:types exam sitting)
  (:predicates (clash ?e ?f - exam) (barred ?e - exam ?s - sitting) (timetabled ?e - exam))
  (:functions (candidates ?e - exam) (seated ?s - sitting) (desks) (unpopularity ?s - sitting) (grumbles))
  (:action timetable
    :parameters (?e - exam ?s - sitting)
    :precondition (and (not (timetabled ?e)) (not (barred ?e ?s)) (<= (+ (seated ?s) (candidates ?e)) (desks)))
    :effect (and (timetabled ?e) (increase (seated ?s) (candidates ?e))
                 (forall (?f - exam) (when (clash ?e ?f) (barred ?f ?s)))
                 (increase (grumbles) (* (candidates ?e) (unpopularity ?s))))))
