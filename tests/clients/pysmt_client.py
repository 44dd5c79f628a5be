"""Solves array problems with `apf smt` through pySMT. The path of the binary is the one argument."""

import sys

from pysmt.logics import AUFLIRA, QF_AUFLIA
from pysmt.shortcuts import (
    GT,
    LE,
    And,
    Equals,
    ForAll,
    Implies,
    Int,
    Not,
    Select,
    Solver,
    Store,
    Symbol,
    get_env,
)
from pysmt.typing import INT, ArrayType


def main(apf: str) -> None:
    get_env().factory.add_generic_solver("apf", [apf, "smt"], [QF_AUFLIA, AUFLIRA])
    a, b = (Symbol(name, ArrayType(INT, INT)) for name in "ab")
    i, j, k, v = (Symbol(name, INT) for name in "ijkv")

    with Solver(name="apf", logic=QF_AUFLIA) as solver:
        solver.add_assertion(Equals(b, Store(a, k, v)))
        solver.add_assertion(And(Equals(k, Int(3)), Equals(Select(b, Int(3)), Int(-7))))
        solver.push()
        solver.add_assertion(Not(Equals(Select(a, Int(4)), Select(b, Int(4)))))
        assert not solver.solve()
        solver.pop()
        assert solver.solve()
        assert solver.get_py_value(v) == -7
        assert solver.get_value(b).array_value_get(Int(3)) == Int(-7)

    with Solver(name="apf", logic=AUFLIRA) as solver:
        in_order = Implies(LE(i, j), LE(Select(a, i), Select(a, j)))
        solver.add_assertion(ForAll([i, j], in_order))
        solver.add_assertion(GT(Select(a, k), Select(a, Int(10))))
        assert not solver.is_sat(LE(k, Int(10)))
        assert solver.solve()
        assert solver.get_py_value(k) > 10
    print("ok")


if __name__ == "__main__":
    main(sys.argv[1])
