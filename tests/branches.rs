//! Long runs of `if`s, whose paths are too many to go through.

#[test]
fn a_counter_a_maximum_and_a_sum_are_bounded_after_two_hundred_ifs() {
    for (statement, postcondition) in [
        ("if a[#] > 0 { r := r + 1; }", "0 <= r <= 200"),
        ("if a[#] > r { r := a[#]; }", "a[0] <= r && a[100] <= r"),
        ("if a[#] >= 1 { r := r + a[#]; }", "0 <= r"),
    ] {
        let body: String = (0..200).map(|k| statement.replace('#', &k.to_string())).collect();
        let header = format!("procedure p(a: int[]) returns (r: int) requires |a| >= 200 ensures {postcondition}");
        let mut options = apf::Options::default();
        options.timeout = std::time::Duration::from_secs(600);
        assert!(apf::check(&format!("{header} {{ r := 0; {body} }}"), &options).holds(), "{statement}");
    }
}
