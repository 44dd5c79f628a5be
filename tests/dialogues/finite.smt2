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
(reset)
; What the solver still knows of popped terms must not get into a finite model.
(declare-sort S 0)
(declare-const a (Array S Int))
(declare-const r S)
(declare-const s S)
(declare-const t S)
(push 1)
(assert (< (select a s) (select a t) (select a r)))
(check-sat)
;> sat
(pop 1)
(assert (forall ((x S)) (= x s)))
(assert (= (select a s) 7))
(check-sat)
;> sat
; Where two arrays differ is an element too, also past the fragment.
(declare-fun h ((Array S Int)) Int)
(assert (forall ((x S) (y S)) (= x y)))
(assert (distinct (h a) (h ((as const (Array S Int)) 7))))
(check-sat)
;> unsat
(reset)
; Nor into an infinite one.
(declare-sort S 0)
(declare-const a (Array S Int))
(declare-const s S)
(push 1)
(declare-const t S)
(declare-const r S)
(assert (< (select a r) (select a s) (select a t)))
(check-sat)
;> sat
(pop 1)
(assert (forall ((x S)) (= (select a x) 7)))
(check-sat)
;> sat

; Four arrays from Bool to Bool are all there are, so none is left for a default.
(reset)
(declare-const table (Array (Array Bool Bool) Int))
(assert (= (default table) 0))
;> (error "line 68 column 12: an array over arrays that may be finitely many has no default")

; An array differs from its negation at every index, so one write makes them equal only if there is one index.
(reset)
(declare-sort S 0)
(declare-const c (Array S Bool))
(declare-const s S)
(declare-const t S)
(assert (= (store c s true) ((_ map not) c)))
(check-sat)
;> sat
(assert (distinct s t))
(check-sat)
;> unsat
