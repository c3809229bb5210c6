; Engineers start and end the day at home. A visit lies wholly inside the customer's slot.
; Times are minutes after 07:00.
(define (domain boiler_service)
  (:requirements :typing :durative-actions :fluents :timed-initial-literals)
  (:types engineer address job fuel)
  (:predicates
    (engineer_at ?e - engineer ?a - address)
    (on_duty ?e - engineer)
    (hands_free ?e - engineer)
    (certified ?e - engineer ?f - fuel)
    (job_address ?j - job ?a - address)
    (burns ?j - job ?f - fuel)
    (customer_in ?j - job)
    (signed_off ?j - job))
  (:functions (travel_minutes ?from ?to - address) (job_minutes ?j - job) (minutes_on_road))

  (:durative-action travel
    :parameters (?e - engineer ?from ?to - address)
    :duration (= ?duration (travel_minutes ?from ?to))
    :condition (and (at start (engineer_at ?e ?from))
                    (at start (hands_free ?e))
                    (at start (on_duty ?e))
                    (at end (on_duty ?e)))
    :effect (and (at start (not (engineer_at ?e ?from)))
                 (at end (engineer_at ?e ?to))
                 (at end (increase (minutes_on_road) (travel_minutes ?from ?to)))))

  (:durative-action service_boiler
    :parameters (?e - engineer ?j - job ?a - address ?f - fuel)
    :duration (= ?duration (job_minutes ?j))
    :condition (and (at start (hands_free ?e))
                    (at start (job_address ?j ?a))
                    (at start (burns ?j ?f))
                    (at start (certified ?e ?f))
                    (at start (engineer_at ?e ?a))
                    (over all (customer_in ?j)))
    :effect (and (at start (not (hands_free ?e)))
                 (at end (hands_free ?e))
                 (at end (signed_off ?j)))))
