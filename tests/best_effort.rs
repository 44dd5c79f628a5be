//! Claims outside the fragment that best effort decides, and one on which it must give up.

use apf::{Options, Severity, Verdict};

fn check(text: &str) -> apf::Report {
    check_for(120, text)
}

fn check_for(seconds: u64, text: &str) -> apf::Report {
    let mut options = Options::default();
    (options.best_effort, options.timeout) = (true, std::time::Duration::from_secs(seconds));
    apf::check(text, &options)
}

fn assert_all_hold(text: &str) {
    let report = check(text);
    let failed: Vec<_> = report.results.iter().filter(|result| !result.holds()).map(|result| &result.name).collect();
    assert!(failed.is_empty(), "{failed:?}");
    assert!(report.diagnostics.iter().all(|diagnostic| diagnostic.severity == Severity::Warning));
}

#[test]
fn short_ranges_small_models_and_products_are_decided() {
    assert_all_hold(include_str!("best_effort/claims.apf"));
}

#[test]
fn pieces_definitions_matches_and_permutations_are_decided() {
    assert_all_hold(include_str!("best_effort/pieces.apf"));
}

#[test]
fn a_piece_has_a_value_at_each_index() {
    let report = check("sat ramp: a[0] == 5 && forall i. a[i + 1] == a[i] + 2");
    let array = report.results[0].model.as_ref().unwrap().get("a").unwrap();
    assert_eq!(array.at(1_000_000).unwrap().to_string(), "2000005");
}

#[test]
fn a_formula_with_no_linear_model_is_unknown() {
    let report = check("sat powers: a[0] == 1 && forall i. i >= 0 -> a[i + 1] == 2 * a[i]");
    assert_eq!(report.results[0].verdict, Verdict::Unknown);
}

#[test]
fn a_universal_list_is_rejected_even_so() {
    let report = check("sat natural: forall s: int[]. |s| >= 0");
    assert_eq!((report.results[0].verdict, report.diagnostics[0].code), (Verdict::Rejected, "index-sort"));
}

#[test]
fn an_instance_at_the_default_refutes_nothing_past_the_fragment() {
    for formula in [
        "default(a) == 0 && a[0] == 1 && forall i. exists j. a[j] != a[i] && b[j] != b[i]",
        "default(a) == 0 && forall i. exists j. j > i && a[j] == a[i] && b[j] != b[i]",
        "(forall i. default(grid[i]) == 0) && forall i. grid[i][i] == 1",
        "forall i. default(lambda n. if n < i then 1 else 0) == 0",
    ] {
        let verdict = check_for(1, &format!("sat satisfiable: {formula}")).results[0].verdict;
        assert!(matches!(verdict, Verdict::Sat | Verdict::Unknown), "{formula} is {verdict}");
    }
}

#[test]
fn a_cycle_of_offsets_out_of_bounds_proves_nothing_about_a_default() {
    // The reads out of bounds can be the identity matrix, and then the assumptions hold.
    let text = "var m, n: vec<array>; var k: array<int, array>; var b: array; var x: int
        assume |m| == 0 && |n| == 0 && b == const(0)
        assume forall i, j. j <= i -> m[i + 1][j] == 0
        assume forall i. n[i][i] == 1 && k[i] == n[i]
        valid wrong: (if default(k) == b then x == 0 else x == 1) -> false";
    let report = check_for(1, text);
    assert_eq!(report.results[0].verdict, Verdict::Unknown);
}

#[test]
fn a_cycle_of_offsets_out_of_bounds_is_named_when_it_leaves_a_claim_open() {
    let report = check_for(1, "var v, w: vec<int> sat rising: forall i. v[i + 1] > w[i]");
    assert_eq!((report.results[0].verdict, report.diagnostics[0].code), (Verdict::Unknown, "computed-index"));
}

#[test]
fn an_instance_beside_the_index_of_default_refutes_no_model() {
    let claim = "var a, b: array
        function twice(x: int): int decreases x = if x <= 0 then 0 else 2 + twice(x - 1)
        sat c: (forall i. twice(a[i + 1]) == 1 + b[i + 1]) && default(a) > 2";
    let verdict = |text: &str| apf::check(text, &apf::Options::default()).results.last().unwrap().verdict;
    assert_ne!(verdict(claim), apf::Verdict::Unsat);
    assert_eq!(verdict(&format!("{claim} && a == const(3) && b == const(5)")), apf::Verdict::Sat);
}
