; Horn clauses: invariants for `sat`, and a replayed derivation for `unsat`.
(set-logic HORN)
(declare-fun inv ((Array Int Int) Int Int) Bool)
(assert (forall ((a (Array Int Int))) (inv a 0 100000)))
(assert (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int) (j Int) (n Int) (up Bool))
  (=> (and (inv a i n) (< i n) (= j (+ i 1)) (=> up (= b (store a i j))) (=> (not up) (= b (store a i i)))) (inv b j n))))
(push)
(assert (forall ((a (Array Int Int)) (i Int) (n Int) (k Int))
  (=> (and (inv a i n) (>= i n) (<= 0 k) (< k n)) (>= (select a k) k))))
(check-sat)
;> sat
(get-value ((inv ((as const (Array Int Int)) 0) 1 100000) (inv ((as const (Array Int Int)) 0) 2 100000)))
;> (((inv ((as const (Array Int Int)) 0) 1 100000) true) ((inv ((as const (Array Int Int)) 0) 2 100000) false))
(pop)
(push)
; Only one choice of each step leads here, so random runs hardly find it.
(assert (not (exists ((a (Array Int Int)) (i Int) (n Int))
  (and (inv a i n) (= i 3) (= (select a 0) 1) (= (select a 2) 2) (= (select a 7) (* 1234 (select a 8)) 2468)))))
(check-sat)
;> unsat
(pop)
; A clause with two relations in its body is not linear, and is decided as any other formula.
(declare-fun both (Int) Bool)
(assert (both 1))
(assert (forall ((x Int) (y Int)) (=> (and (both x) (both y)) (< (+ x y) 2))))
(check-sat)
;> unsat
(reset)
; No derivation rests on the value of a division by zero, or on the size of a declared sort.
(set-logic HORN)
(declare-sort S 0)
(assert (forall ((x S) (y S)) (= x y)))
(check-sat)
;> sat
(reset-assertions)
(declare-fun p (Int) Bool)
(assert (p 1))
(assert (forall ((x Int)) (=> (p x) (= (div x 0) 5))))
(check-sat)
;> unknown
