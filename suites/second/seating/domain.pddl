; Wedding tables: seat each party together, keep feuding parties apart, and put friends at one table.
(define (domain wedding-tables)
  (:requirements :adl :fluents)
  (:types party table)
  (:predicates (seated ?p - party) (sits-at ?p - party ?t - table)
               (feud ?p ?q - party) (friends ?p ?q - party))
  (:functions (heads ?p - party) (chairs ?t - table) (chairs-taken ?t - table)
              (fondness ?p ?q - party) (cheer))

  (:action seat
    :parameters (?p - party ?t - table)
    :precondition (and (not (seated ?p))
                       (<= (heads ?p) (- (chairs ?t) (chairs-taken ?t)))
                       (forall (?q - party) (not (and (feud ?p ?q) (sits-at ?q ?t)))))
    :effect (and (seated ?p) (sits-at ?p ?t)
                 (increase (chairs-taken ?t) (heads ?p))
                 (forall (?q - party)
                   (when (and (friends ?p ?q) (sits-at ?q ?t))
                     (increase (cheer) (fondness ?p ?q)))))))
