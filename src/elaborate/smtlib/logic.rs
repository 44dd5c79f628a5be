//! What `set-logic` decides: the sort of a numeral, and which names a script cannot declare, and
//! whether its assertions are taken for Horn clauses.
//!
//! It does not restrict what a script may use, since many use more than their logic has.

/// The theories of a logic, besides Core.
#[derive(Clone, Copy, Debug)]
pub(super) struct Logic {
    integers: bool,
    reals: bool,
    arrays: bool,
    pub(super) is_horn: bool,
}

impl Logic {
    pub(super) const CORE: Logic = Logic { integers: false, reals: false, arrays: false, is_horn: false };
    pub(super) const ALL: Logic = Logic { integers: true, reals: true, arrays: true, is_horn: false };

    /// A logic's name lists its theories, with arrays first.
    pub(super) fn named(name: &str) -> Logic {
        let mentions = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        if mentions(&["ALL", "HORN"]) {
            return Logic { is_horn: name == "HORN", ..Logic::ALL };
        }
        Logic {
            integers: mentions(&["IA", "IRA", "IDL"]),
            reals: mentions(&["RA", "RDL"]),
            arrays: name.trim_start_matches("QF_").starts_with('A'),
            is_horn: false,
        }
    }

    pub(super) fn has_real_numerals(self) -> bool {
        self.reals && !self.integers
    }

    pub(super) fn reserves_sort(self, name: &str) -> bool {
        match name {
            "Bool" => true,
            "Int" => self.integers,
            "Real" => self.reals,
            "Array" => self.arrays,
            _ => false,
        }
    }

    /// `abs`, `div`, `mod` and the conversions are left free, since scripts often bring their own.
    pub(super) fn reserves_function(self, name: &str) -> bool {
        match name {
            "true" | "false" | "not" | "=>" | "and" | "or" | "xor" | "=" | "distinct" | "ite" => true,
            "+" | "-" | "*" | "<" | "<=" | ">" | ">=" => self.integers || self.reals,
            "/" => self.reals,
            "select" | "store" => self.arrays,
            _ => false,
        }
    }
}
