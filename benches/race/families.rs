//! Problems at growing sizes, each labelled by construction. Every one has a twin with a hypothesis broken.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// The declarations and the assertions of a problem of size `n` that is unsatisfiable unless it is `broken`.
type Family = fn(n: usize, broken: bool) -> Script;

/// A name, a family and its sizes.
type Entry = (&'static str, Family, [usize; 3]);

const QUANTIFIED: [Entry; 9] = [
    ("appends", appends, [8, 32, 128]),
    ("frames", frames, [8, 32, 128]),
    ("merges", merges, [4, 8, 16]),
    ("runs", runs, [4, 16, 64]),
    ("fills", fills, [4, 16, 64]),
    ("shifts", shifts, [4, 16, 64]),
    ("halvings", halvings, [4, 16, 64]),
    ("insertions", insertions, [4, 16, 64]),
    ("writes", writes, [30, 300, 3000]),
];

const GROUND: [Entry; 3] =
    [("permuted", permuted, [10, 40, 100]), ("undone", undone, [3, 6, 9]), ("queue", queue, [4, 8, 16])];

/// Writes a folder for each kind, and returns them.
pub fn write(root: &Path) -> io::Result<Vec<PathBuf>> {
    let kinds = [("quantified", "AUFLIA", &QUANTIFIED[..]), ("quantifier-free", "QF_AUFLIA", &GROUND[..])];
    let write = |(kind, logic, families): (&str, &str, &[Entry])| {
        let folder = root.join(kind);
        fs::create_dir_all(&folder)?;
        for (name, family, sizes) in families {
            for (&n, (broken, status)) in sizes.iter().flat_map(|n| [(n, (false, "unsat")), (n, (true, "sat"))]) {
                let text =
                    format!("(set-logic {logic})\n(set-info :status {status})\n{}(check-sat)\n", family(n, broken).0);
                fs::write(folder.join(format!("{name}-{n:03}-{status}.smt2")), text)?;
            }
        }
        Ok(folder)
    };
    kinds.into_iter().map(write).collect()
}

const ARRAY: &str = "(Array Int Int)";

#[derive(Default)]
struct Script(String);

impl Script {
    fn declare(&mut self, sort: &str, names: &str) -> &mut Self {
        self.0.extend(names.split(' ').map(|name| format!("(declare-fun {name} () {sort})\n")));
        self
    }

    fn define(&mut self, sort: &str, name: &str, body: &str) -> &mut Self {
        self.0 += &format!("(define-fun {name} () {sort} {body})\n");
        self
    }

    fn assume(&mut self, formula: &str) -> &mut Self {
        self.0 += &format!("(assert {formula})\n");
        self
    }

    fn refute(mut self, goal: &str) -> Self {
        self.assume(&format!("(not {goal})"));
        self
    }
}

fn sorted(array: &str, low: &str, high: &str) -> String {
    format!(
        "(forall ((i Int) (j Int)) (=> (and (<= {low} i) (<= i j) (<= j {high})) (<= (select {array} i) (select {array} j))))"
    )
}

fn within(low: &str, high: &str, constraint: &str) -> String {
    format!("(forall ((i Int)) (=> (and (<= {low} i) (<= i {high})) {constraint}))")
}

/// Each of `n` elements is appended to a sorted array, and is no smaller than the last.
fn appends(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a0").declare("Int", "l u").assume(&sorted("a0", "l", "u"));
    for k in 0..n {
        script.declare("Int", &format!("v{k}")).define(
            ARRAY,
            &format!("a{}", k + 1),
            &format!("(store a{k} (+ u {}) v{k})", k + 1),
        );
        if !(broken && k == n / 2) {
            script.assume(&format!("(<= (select a{k} (+ u {k})) v{k})"));
        }
    }
    script.refute(&sorted(&format!("a{n}"), "l", &format!("(+ u {n})")))
}

/// Each of `n` calls changes only a block of its own, which lies beside a sorted range.
fn frames(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a0").declare("Int", "l u").assume(&sorted("a0", "l", "u"));
    for k in 0..n {
        script.declare(ARRAY, &format!("a{}", k + 1)).declare("Int", &format!("from{k} to{k}"));
        script.assume(&format!(
            "(forall ((i Int)) (=> (or (< i from{k}) (> i to{k})) (= (select a{} i) (select a{k} i))))",
            k + 1
        ));
        script.assume(&format!("(or (< to{k} l) ({} from{k} u))", if broken && k == n / 2 { ">=" } else { ">" }));
    }
    script.refute(&sorted(&format!("a{n}"), "l", "u"))
}

/// `n` steps of merging two sorted arrays keep the output sorted.
fn merges(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a b c0").declare("Int", "p0 q0 r m");
    script.assume(&sorted("a", "0", "m")).assume(&sorted("b", "0", "m")).assume(&sorted("c0", "0", "r"));
    script.assume(&format!("(and (<= 0 p0) (<= 0 q0) (<= (+ p0 {n}) m) (<= (+ q0 {n}) m))"));
    script.assume("(and (<= (select c0 r) (select a p0)) (<= (select c0 r) (select b q0)))");
    for k in 0..n {
        let (left, right, next) = (format!("(select a p{k})"), format!("(select b q{k})"), k + 1);
        let takes_left = format!("({} {left} {right})", if broken && k == n - 2 { ">" } else { "<=" });
        script.define(
            ARRAY,
            &format!("c{next}"),
            &format!("(store c{k} (+ r {next}) (ite {takes_left} {left} {right}))"),
        );
        script.define("Int", &format!("p{next}"), &format!("(ite {takes_left} (+ p{k} 1) p{k})"));
        script.define("Int", &format!("q{next}"), &format!("(ite {takes_left} q{k} (+ q{k} 1))"));
    }
    script.refute(&sorted(&format!("c{n}"), "0", &format!("(+ r {n})")))
}

/// `n` sorted runs that share their ends make one.
fn runs(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a").declare("Int", "e0");
    for k in 0..n {
        let (end, start) = (format!("e{}", k + 1), format!("(+ e{k} {})", u8::from(broken && k == n / 2)));
        script.declare("Int", &end).assume(&format!("(<= e{k} {end})")).assume(&sorted("a", &start, &end));
    }
    script.refute(&sorted("a", "e0", &format!("e{n}")))
}

/// `n` adjoining blocks are filled with values that are not negative.
fn fills(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a0").declare("Int", "e0");
    for k in 0..n {
        let next = k + 1;
        script.declare(ARRAY, &format!("a{next}")).declare("Int", &format!("e{next} v{k}"));
        script
            .assume(&format!("(<= e{k} e{next})"))
            .assume(&format!("(<= (- {}) v{k})", u8::from(broken && k == n / 2)));
        script.assume(&format!(
            "(forall ((i Int)) (= (select a{next} i) (ite (and (<= e{k} i) (< i e{next})) v{k} (select a{k} i))))"
        ));
    }
    script.refute(&within("e0", &format!("(- e{n} 1)"), &format!("(<= 0 (select a{n} i))")))
}

/// `n` slices, each of the one before, of a sorted array.
fn shifts(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a0").declare("Int", "u0").assume(&sorted("a0", "0", "u0"));
    for k in 0..n {
        let next = k + 1;
        script.declare(ARRAY, &format!("a{next}")).declare("Int", &format!("d{k} u{next}"));
        script.assume(&format!("(and (<= 0 d{k}) (<= (+ d{k} u{next}) (+ u{k} {})))", u8::from(broken && k == n / 2)));
        script.assume(&within("0", &format!("u{next}"), &format!("(= (select a{next} i) (select a{k} (+ d{k} i)))")));
    }
    script.refute(&sorted(&format!("a{n}"), "0", &format!("u{n}")))
}

/// `n` steps of a binary search lose no place at which the value is.
fn halvings(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a").declare("Int", "l0 u0 x").assume(&sorted("a", "l0", "u0"));
    for k in 0..n {
        let (next, is_low) = (k + 1, format!("(< (select a m{k}) x)"));
        script.declare("Int", &format!("m{k}")).assume(&format!("(<= l{k} m{k} u{k})"));
        if !(broken && k == n / 2) {
            script.assume(&format!("(not (= (select a m{k}) x))"));
        }
        script.define("Int", &format!("l{next}"), &format!("(ite {is_low} (+ m{k} 1) l{k})"));
        script.define("Int", &format!("u{next}"), &format!("(ite {is_low} u{k} (- m{k} 1))"));
    }
    script.refute(&within("l0", "u0", &format!("(=> (= (select a i) x) (<= l{n} i u{n}))")))
}

/// The `n` greatest elements of a sorted array move up, and a value goes into the gap.
fn insertions(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a0").declare("Int", "u x").assume(&sorted("a0", "0", "u")).assume(&format!("(<= {n} u)"));
    for k in 0..n {
        let moved = format!("(select a{k} (- u {k}))");
        script.assume(&format!("(> {moved} x)"));
        script.define(ARRAY, &format!("a{}", k + 1), &format!("(store a{k} (- (+ u 1) {k}) {moved})"));
    }
    script.assume(&format!("(<= (select a{n} (- u {n})) (+ x {}))", u8::from(broken)));
    script.refute(&sorted(&format!("(store a{n} (- (+ u 1) {n}) x)"), "0", "(+ u 1)"))
}

/// `n` writes of positive values, anywhere, keep a range positive.
fn writes(n: usize, broken: bool) -> Script {
    let (mut script, positive) = (Script::default(), |k| within("l", "u", &format!("(> (select a{k} i) 0)")));
    script.declare(ARRAY, "a0").declare("Int", "l u").assume(&positive(0));
    for k in 0..n {
        script.declare("Int", &format!("p{k} v{k}"));
        script.assume(&format!("({} v{k} 0)", if broken && k == n / 2 { ">=" } else { ">" }));
        script.define(ARRAY, &format!("a{}", k + 1), &format!("(store a{k} p{k} v{k})"));
    }
    script.refute(&positive(n))
}

/// Writes at different indices can be made in the opposite order.
fn permuted(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a").define(ARRAY, "x0", "a").define(ARRAY, "y0", "a");
    (0..n).for_each(|k| _ = script.declare("Int", &format!("i{k} v{k}")));
    for k in 0..n {
        let (next, mirror) = (k + 1, n - 1 - k);
        script.define(ARRAY, &format!("x{next}"), &format!("(store x{k} i{k} v{k})"));
        script.define(ARRAY, &format!("y{next}"), &format!("(store y{k} i{mirror} v{mirror})"));
        for other in (0..k).filter(|&other| !(broken && k == n / 2 && other == 1)) {
            script.assume(&format!("(not (= i{other} i{k}))"));
        }
    }
    script.refute(&format!("(= x{n} y{n})"))
}

/// `n` swaps, and then the same in the opposite order, change nothing.
fn undone(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "a0");
    (0..=n).for_each(|k| _ = script.declare("Int", &format!("i{k} j{k}")));
    for (step, k) in (0..n).chain((0..n).rev()).enumerate() {
        let (i, j) = (format!("i{k}"), format!("j{}", if broken && step == n { n } else { k }));
        script.define(
            ARRAY,
            &format!("a{}", step + 1),
            &format!("(store (store a{step} {i} (select a{step} {j})) {j} (select a{step} {i}))"),
        );
    }
    script.refute(&format!("(= a0 a{})", 2 * n))
}

/// Over an even number of steps, each a put or a take, a queue that is given only positive numbers gives only those back.
fn queue(n: usize, broken: bool) -> Script {
    let mut script = Script::default();
    script.declare(ARRAY, "q0").declare("Int", "h0").define("Int", "t0", "h0").define("Bool", "ok0", "true");
    for k in 0..n {
        let next = k + 1;
        script.declare("Bool", &format!("put{k}")).declare("Int", &format!("v{k}")).assume(&format!("(> v{k} 0)"));
        script.assume(&format!("(or put{k} ({} h{k} t{k}))", if broken && k == n - 2 { "<=" } else { "<" }));
        script.define(ARRAY, &format!("q{next}"), &format!("(ite put{k} (store q{k} t{k} v{k}) q{k})"));
        script.define("Int", &format!("t{next}"), &format!("(ite put{k} (+ t{k} 1) t{k})"));
        script.define("Int", &format!("h{next}"), &format!("(ite put{k} h{k} (+ h{k} 1))"));
        script.define("Bool", &format!("ok{next}"), &format!("(and ok{k} (or put{k} (> (select q{k} h{k}) 0)))"));
    }
    script.refute(&format!("ok{n}"))
}
