; A model may be a term in its index.
(set-option :smt.mbqi true)
(declare-const a (Array Int Int))
(push 1)
(assert (forall ((i Int)) (= (select a i) (+ i 1))))
(check-sat)
;> sat
(get-value ((select a 1000000) (select (store a 0 5) 0) a))
;> (((select a 1000000) 1000001) ((select (store a 0 5) 0) 5) (a (lambda ((x!0 Int)) (+ x!0 1))))
(pop 1)

(declare-fun f (Int) Int)
(declare-fun g (Int) Int)
(push 1)
(assert (forall ((i Int)) (! (= (g (f i)) i) :pattern ((f i)))))
(check-sat-assuming ((= (f 1) (f 2))))
;> unsat
(pop 1)

; A pattern that matches nothing does not hide a refutation.
(assert (forall ((i Int)) (! (> (f i) 0) :pattern ((g i)))))
(check-sat-assuming ((< (f 1) 0)))
;> unsat
