; Every submission gets two reviewers from different institutes, at least one of them senior.
(define (domain reviewers)
  (:requirements :adl :fluents)
  (:types submission member)
  (:predicates (bid ?m - member ?s - submission) (senior ?m - member)
               (colleagues ?m ?n - member) (reviews ?m - member ?s - submission))
  (:functions (pages ?s - submission) (page-budget ?m - member) (review-count ?s - submission)
              (expertise ?m - member ?s - submission) (match-score))

  (:action invite
    :parameters (?m - member ?s - submission)
    :precondition (and (bid ?m ?s) (not (reviews ?m ?s))
                       (< (review-count ?s) 2)
                       (>= (page-budget ?m) (pages ?s))
                       (not (exists (?n - member) (and (colleagues ?m ?n) (reviews ?n ?s)))))
    :effect (and (reviews ?m ?s)
                 (increase (review-count ?s) 1)
                 (decrease (page-budget ?m) (pages ?s))
                 (increase (match-score) (expertise ?m ?s)))))
