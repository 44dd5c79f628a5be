//! `apf run`.

use crate::support::{Run, apf};

fn run(text: &str, args: &[&str]) -> Run {
    apf(&[&["run", "-"], args].concat(), text)
}

#[test]
fn a_trace_has_a_row_for_each_arrival_at_a_loop() {
    let done = apf(&["run", "--trace", "spec-examples/procedures/bubble_sort.apf", "bubble_sort([3, 1, 2])"], "");
    assert_eq!(done.code, 0);
    insta::assert_snapshot!(done.out);
}

#[test]
fn a_value_of_any_sort_is_read_as_it_is_printed() {
    for (sort, value) in [
        ("int", "-12345678901234567890123"),
        ("real", "-1/3"),
        ("bool", "true"),
        ("Key", "k7"),
        ("int[][]", "[[1, 2], []]"),
        ("vec<int>", "[1, 0 × 1000000]"),
        ("set<int>", "{1, 5}"),
        ("set<Key>", "all but {k1}"),
        ("set<int>", "all"),
        ("bag<Key>", "bag {_: 8}"),
        ("bag<Key>", "bag(k0, k0, k2)"),
        ("map<int, bool>", "{2: false}"),
        ("array", "{…-1: 4, 0…2: 1, 3…: 0}"),
        ("array<Key, int>", "{k1: 3, _: 1}"),
        ("array", "const(2)"),
    ] {
        let done = run(
            &format!("sort Key procedure f(x: {sort}) returns (y: {sort}) {{ y := x; }}"),
            &[&format!("f({value})")],
        );
        assert!(
            done.code == 0 && done.out.contains(&format!("returns y = {value}\n")),
            "{value}: {}{}",
            done.out,
            done.err
        );
    }
    assert!(
        run("procedure f(x: vec<char>, c: char) returns (y: int) { y := x[1] - c; }", &["f(\"ab\", 'a')"])
            .out
            .ends_with("y = 1\n")
    );
}

#[test]
fn each_ending_has_its_exit_code() {
    let text = "procedure f(n: int) returns (r: int) requires n != 1 ensures r != 2 {
        r := 0; while r != n invariant r != 5 { r := r + 1; } }";
    for (call, code, words) in [
        ("f(0)", 0, "returns r = 0"),
        ("f(1)", 2, "the precondition is false"),
        ("f(2)", 1, "breaks the postcondition"),
        ("f(7)", 1, "breaks the invariant in iteration 5"),
    ] {
        let done = run(text, &[call]);
        assert!(done.code == code && done.out.contains(words), "{call}: {}", done.out);
    }
    let endless = run(&text.replace("r != 5", "true"), &["f(-1)", "--steps", "500"]);
    assert!(endless.code == 3 && endless.out.contains("has not ended"), "{}", endless.out);
    assert_eq!(run("procedure f(n: int) { f(n + 1); }", &["f(0)"]).code, 3);
}

#[test]
fn constants_and_arbitrary_values_can_be_set() {
    let text = "var n: int assume n > 0 procedure f() returns (r: int) { var x: int; r := n + x; }";
    assert_eq!(run(text, &["f()"]).code, 2);
    let twice = "procedure f() returns (r: int) { var x: int; r := x; { var x: int; r := r - x; } }";
    assert!(run(twice, &["f()", "--with", "x = 5, x = 2"]).out.contains("returns r = 3"));
    assert!(run(text, &["f()", "--with", "n = 3", "--with", "x=4"]).out.contains("returns r = 7"));
}

#[test]
fn a_bad_call_gets_a_clear_error() {
    let deep = format!("f({})", "[".repeat(100_000));
    for (call, words) in [
        ("g(1)", "there is no procedure `g` with a body; this file has `f`"),
        ("f()", "`f(a)` is called with 0 arguments"),
        ("f(b = [])", "argument 1 is `a`"),
        ("f(1)", "argument 1 of `f` must be a value of the sort `int[]`"),
        ("f([1 + 2])", "expected a plain value at `+ 2])`"),
        ("f([1", "it ends too soon"),
        ("f", "a call is written as in"),
        (&deep, "nested too deeply"),
    ] {
        let done = run("procedure f(a: int[]) {}", &[call]);
        assert!(done.code == 2 && done.err.contains(words), "{words}: {}", done.err);
    }
}
