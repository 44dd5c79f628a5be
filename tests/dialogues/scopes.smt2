(set-option :print-success true)
;> success
(declare-const a (Array Int Int))
;> success
(push 2)
;> success
(declare-const k Int)
;> success
(get-info :assertion-stack-levels)
;> (:assertion-stack-levels 2)
(set-option :print-success false)
(assert (forall ((i Int)) (=> (<= k i) (> (select a i) 0))))
(push)
(assert (< (select a (+ k 1)) 0))
(check-sat)
;> unsat
(pop 1)
(check-sat)
;> sat
(pop 2)
(assert (= k 0))
;> (error "line 21 column 12: unknown name `k`")
(check-sat)
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown "incomplete: an assertion was refused")
(pop 1)
;> (error "line 27 column 1: cannot pop 1 of 0 levels")
(reset-assertions)
(declare-const a Bool)
(assert   (not a))
(get-assertions)
;> ((not a))
(check-sat)
;> sat
(reset)
(set-option :global-declarations true)
(push 1)
(declare-const a Real)
(pop 1)
(assert (= (* 3 a) (- 1)))
(check-sat)
;> sat
(get-value (a (to_int a) (is_int a) (abs a)))
;> ((a (- (/ 1.0 3.0))) ((to_int a) (- 1)) ((is_int a) false) ((abs a) (/ 1.0 3.0)))
(exit)
(check-sat)
