; A property that comes after a check gets the answer that a new session would give.
(declare-sort S 0)
(declare-const s S) (declare-const t S) (declare-const x Int) (declare-const p Bool)
(declare-const a (Array S Int)) (declare-const b (Array S Int))
(declare-const c (Array S Bool)) (declare-const l (Array S S))
(assert (= x (default a)))
(assert (not (= x (select a t))))
(check-sat)
;> sat
(assert (= (store c (select l (select l s)) (xor (= a b) (or p p))) ((as const (Array S Bool)) true)))
(check-sat)
;> sat
