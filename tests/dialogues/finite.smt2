; A declared sort may have any size from 1 up.
(declare-sort S 0)
(declare-const s S)
(declare-const t S)
(push 1)
(assert (forall ((x S)) (= x s)))
(check-sat)
;> sat
(get-model)
;> (
;>   ; S has only these elements
;>   (declare-fun S!val!0 () S)
;>   (define-fun s () S S!val!0)
;>   (define-fun t () S S!val!0)
;> )
(assert (distinct s t))
(check-sat)
;> unsat
(pop 1)
(assert (= (store (store ((as const (Array S Int)) 0) s 1) t 1) ((as const (Array S Int)) 1)))
(check-sat-assuming ((distinct s t)))
;> sat
(declare-fun f (S) S)
(assert (distinct s t (f s)))
(check-sat)
;> unsat
