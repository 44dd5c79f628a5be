//! Snapshots of what a user reads. The claims leave the solver no choice in what is shown.

use insta::assert_snapshot;

use crate::support::apf;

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
fn pieces() {
    let model_lines =
        |report: String| report.lines().filter(|line| line.contains(" = ")).collect::<Vec<_>>().join("\n");
    assert_snapshot!(model_lines(report("human", "tests/reports/pieces.apf")));
}

#[test]
fn pieces_in_json() {
    let report: serde_json::Value = serde_json::from_str(&report("json", "tests/reports/pieces.apf")).unwrap();
    let cell = serde_json::json!({"from": null, "to": null, "value": {"term": "i"}, "variable": "i"});
    assert_eq!(report["results"][0]["model"]["a"], serde_json::json!([cell]));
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

#[test]
fn a_name_in_a_model_cannot_steer_the_terminal() {
    let file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
    std::fs::write(&file, "(declare-const |x\x1b[2J| Int)(assert (= |x\x1b[2J| 1))(check-sat)").unwrap();
    let out = apf(&["check", "--color", "always", file.path().to_str().unwrap()], "").out;
    assert!(out.contains("x␛[2J = 1"), "{out:?}");
}

#[test]
fn a_long_element_is_written_once_however_often_it_repeats() {
    let level = |n: usize| {
        format!("var a{n}: int{} assume a{n} == [{}]\n", "[]".repeat(n), vec![format!("a{}", n - 1); 4].join(", "))
    };
    let text = format!("var a0: int assume a0 == 7\n{}sat it: true", (1..=6).map(level).collect::<String>());
    let out = apf(&["check", "-"], text).out;
    assert!(out.contains("a1 = [7, 7, 7, 7]\n") && out.contains("7, 7]] × 4] × 4]\n") && out.len() < 1_000, "{out}");
}
