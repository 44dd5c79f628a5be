(set-option :smt.mbqi false)
;> unsupported
(get-proof)
;> unsupported
(echo "a ""quoted"" word")
;> "a ""quoted"" word"
(declare-const b (_ BitVec 8))
;> (error "line 7 column 18: the theory of bit-vectors is not supported")
(declare-datatypes ((L 0)) (((nil) (cons (tail L)))))
;> (error "line 9 column 1: the theory of datatypes is not supported")
(push 1)
(assert (= (str.len "") 1))
;> (error "line 12 column 21: the theory of strings is not supported")
(check-sat)
;> unknown
(assert false)
(check-sat)
;> unsat
(pop 1)
(check-sat)
;> sat
(assert (+ 1 true))
;> (error "line 22 column 14: expected `Int`, but this has the sort `Bool`")
(assert (and true
;> (error "line 24 column 1: this `(` is never closed")
