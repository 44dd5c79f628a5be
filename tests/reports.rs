//! Snapshots of what a user reads. The claims leave the solver no choice in what is shown.

mod support;

use insta::assert_snapshot;
use support::apf;

/// The report without its time.
fn report(format: &str, path: &str) -> String {
    let out = apf(&["check", "--format", format, path], "").out;
    out.rsplit_once(" (").filter(|_| format == "human").map_or(out.as_str(), |(report, _)| report).to_owned()
}

#[test]
fn mistakes() {
    assert_snapshot!(report("human", "spec-examples/failing/mistakes.apf"));
}

#[test]
fn counterexamples() {
    assert_snapshot!(report("human", "tests/reports/counterexamples.apf"));
}

#[test]
fn counterexamples_in_short() {
    assert_snapshot!(report("short", "tests/reports/counterexamples.apf"));
}

#[test]
fn values() {
    assert_snapshot!(report("human", "tests/reports/values.apf"));
}

#[test]
fn values_in_json() {
    assert_snapshot!(report("json", "tests/reports/values.apf"));
}

#[test]
fn a_long_line_is_clipped_and_keeps_its_position() {
    let padding = "true && ".repeat(10_000);
    let out = apf(&["check", "-"], format!("\n\nvalid long: {padding}1 > 2 && {padding}true")).out;
    assert!(out.len() < 2_000 && out.contains("<stdin>:3:80013") && out.contains(" 3 │ …"), "{out}");
}

#[test]
fn stories() {
    assert_snapshot!(report("human", "tests/reports/stories.apf"));
}

#[test]
fn stories_in_short() {
    assert_snapshot!(report("short", "tests/reports/stories.apf"));
}
