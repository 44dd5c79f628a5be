//! `apf infer`.

use std::fs::{read_to_string, write};

use crate::support::{Run, apf};

fn without_invariants(text: &str) -> String {
    text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("invariant")).collect()
}

fn infer(text: &str) -> Run {
    apf(&["infer", "--timeout", "600", "-"], text)
}

/// Infers the invariants of a file again, and returns them.
fn restored(path: &str) -> String {
    let bare = without_invariants(&read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap());
    let done = infer(&bare);
    assert_eq!(done.code, 0, "{path}: {}", done.err);
    assert_eq!(without_invariants(&done.out), bare, "{path}");
    assert_eq!(apf(&["check", "-"], done.out.clone()).code, 0, "{path}");
    let is_shown =
        |line: &&str| ["procedure", "while", "for", "invariant"].iter().any(|word| line.trim_start().starts_with(word));
    done.out.split_inclusive('\n').filter(is_shown).collect()
}

#[test]
fn the_searches_and_sorts_of_the_course() {
    let names = [
        "24_linear_search",
        "25_least",
        "26_binary_search",
        "27_selection_sort",
        "28_bubble_sort",
        "29_insertion_sort",
    ];
    insta::assert_snapshot!(names.map(|name| restored(&format!("spec-examples/course/solutions/{name}.apf"))).concat());
}

#[test]
fn each_kind_of_candidate() {
    insta::assert_snapshot!(restored("tests/infer/kinds.apf"));
}

const SUM: &str = "procedure p(a: int[]) { var i := 0; while (i < |a|) { var x := a[i]; i := i + 1; } }";

#[test]
fn each_clause_gets_a_line_of_its_own_in_any_layout() {
    for (old, new, expected) in [
        ("", "", "while (i < |a|)\n  invariant 0 <= i\n{ var x"),
        ("|) {", "|) // a note\r\n\t\t{", "|) // a note\r\n\t\tinvariant 0 <= i\r\n\t\t{"),
        ("|) {", "|) decreases |a| - i {", "|)\n  invariant 0 <= i\n  decreases |a| - i {"),
        ("|) {", "|)\n    invariant i <= |a|\n{", "|)\n    invariant i <= |a|\n    invariant 0 <= i\n{"),
        ("procedure", "\u{feff}// \u{1b}[31m\nprocedure", "\u{feff}// \u{1b}[31m\nprocedure"),
    ] {
        let done = infer(&SUM.replacen(old, new, 1));
        assert!(done.code == 0 && done.out.contains(expected), "{:?}\n{}", done.out, done.err);
    }
}

#[test]
fn wrong_code_gets_its_run_and_no_invariants() {
    let wrong = SUM.replace("i < |a|", "i <= |a|");
    let done = infer(&wrong);
    assert_eq!((done.code, &done.out), (1, &wrong));
    assert!(done.err.contains("the code is wrong: `p([])` goes out of bounds"), "{}", done.err);
}

#[test]
fn what_is_still_unproved_is_said() {
    let done = infer(&format!(
        "procedure q() returns (r: int) {{ r := 1; }} {}",
        SUM.replace("} }", "} i := q(); assert i == 1; }")
    ));
    assert!(done.code == 1 && done.out.contains("invariant 0 <= i\n"), "{}", done.out);
    assert!(done.err.contains("the assertion may not hold") && !done.err.contains("out of bounds"), "{}", done.err);
}

#[test]
fn write_replaces_the_file_or_leaves_it_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.apf");
    let infer = || apf(&["infer", "--write", path.to_str().unwrap()], "");
    write(&path, SUM).unwrap();
    let done = infer();
    assert_eq!((done.code, done.out.as_str()), (0, ""));
    assert!(read_to_string(&path).unwrap().contains("invariant 0 <= i"));

    let latin = [b"// caf\xe9\n", SUM.as_bytes()].concat();
    write(&path, &latin).unwrap();
    assert_eq!((infer().code, std::fs::read(&path).unwrap()), (2, latin));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn only_an_apf_file_can_take_invariants() {
    let done = apf(&["infer", "spec-examples/pi/search.pi"], "");
    assert!(done.code == 2 && done.err.contains("only to an .apf file"), "{}", done.err);
}
