//! Naming the theory that an unknown name belongs to, when it is one that apf lacks.

use super::{Elaborated, fault};
use crate::diagnostic::Code;
use crate::syntax::smtlib::Sexp;

pub(super) fn unsupported<T>(at: Sexp, theory: &str) -> Elaborated<T> {
    fault(Code::Unsupported, at, format!("the theory of {theory} is not supported"))
}

/// The error for `name`, which stands at `at` and is no `kind` that has been declared.
pub(super) fn unknown<T>(at: Sexp, kind: &str, name: &str) -> Elaborated<T> {
    let among = |names: &[&str]| names.contains(&name);
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    if starts(&["bv", "int2bv"]) || among(&["BitVec", "concat", "extract", "zero_extend", "sign_extend"]) {
        unsupported(at, "bit-vectors")
    } else if starts(&["str.", "re.", "seq."]) || among(&["String", "RegLan", "Seq"]) {
        unsupported(at, "strings")
    } else if starts(&["fp.", "Float", "to_fp", "roundNearest", "roundToward"]) || among(&["fp", "RoundingMode"]) {
        unsupported(at, "floats")
    } else {
        fault(Code::UnknownName, at, format!("unknown {kind} `{name}`"))
    }
}
