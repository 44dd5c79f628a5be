//! Diagnostics, verdicts and settings.

use serde_json::{Value, json};

use super::client::{Client, hard_claim, strings};

fn configure(client: &mut Client, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"apf": settings}}));
}

#[test]
fn a_fault_in_a_predicate_points_to_its_use() {
    let text = "predicate rising(a: array) = forall i, j. i < j -> a[i] < a[j]\nvalid c: rising(b) -> b[0] < b[1]";
    let mut client = Client::editing("untitled:a", text);
    let found = client.diagnostics();
    assert_eq!(found[0]["range"], client.range("i < j"));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["range"], client.range("rising(b)"));
    assert_eq!(client.settled(), (vec![], found));
}

#[test]
fn a_counterexample_is_on_the_false_conjunct_and_follows_it() {
    let mut client = Client::editing("untitled:a", "valid c: x == 3 -> x > 0 && x > 5");
    for name in ["x", "y"] {
        let (lenses, found) = client.settled();
        assert_eq!((lenses, found.len()), (vec!["✗ invalid".to_owned()], 1));
        assert_eq!((&found[0]["range"], &found[0]["severity"]), (&client.range(&format!("{name} > 5")), &json!(1)));
        assert!(found[0]["message"].as_str().unwrap().ends_with(&format!("\n{name} = 3")), "{found:?}");
        client.edit(&client.text.clone(), &format!("\n\n{}", client.text.replace('x', "y")));
    }
}

#[test]
fn an_invariant_that_fails_tells_its_run() {
    let text = "procedure p(n: int) {\n var i := 0;\n while i < n invariant 0 <= i && i < 5 { i := i + 1; }\n}";
    let mut client = Client::editing("untitled:a", text);
    let (lenses, found) = client.settled();
    assert_eq!(lenses, ["✗ 1 of 4 obligations failing"]);
    assert_eq!((&found[0]["code"], &found[0]["range"]), (&json!("invariant-step"), &client.range("i < 5")));
    assert!(found[0]["message"].as_str().unwrap().contains("`p(5)` breaks the invariant in iteration 5"));
    client.edit(" && i < 5", "");
    assert_eq!(client.settled(), (vec!["✓ verified (2 obligations)".to_owned()], vec![]));
}

#[test]
fn a_bug_is_marked_once_where_its_run_fails() {
    let text = "procedure p(a: int[]) returns (i: int) ensures i == |a| {\n i := 0;\n while i < |a| { i := i + 2 + 0 * a[i]; }\n}";
    let (_, found) = Client::editing("untitled:a", text).settled();
    assert_eq!(strings(&found.clone().into(), "/code"), ["postcondition"]);
    assert!(found[0]["message"].as_str().unwrap().starts_with("the code is wrong: `p([0])`"), "{found:?}");
}

#[test]
fn a_code_action_on_a_loop_infers_its_invariants() {
    let actions = json!({"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}}});
    let mut client = Client::start(json!({"textDocument": actions, "workspace": {"applyEdit": true}}));
    let text = "procedure p(a: int[]) {\n  var i := 0;\n  while i < |a|\n  {\n    i := i + 1 + 0 * a[i];\n  }\n}";
    client.open("untitled:a", "apf", text);
    client.settled();
    let offered = client.ask("codeAction", json!({"range": client.range("while"), "context": {"diagnostics": []}}));
    assert_eq!(strings(&offered["result"], "/title"), ["Infer invariants"]);
    client.send("workspace/executeCommand", offered["result"][0]["command"].clone());
    let request = client.until(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(client.applied(&request["params"]["edit"]), text.replace("|a|\n", "|a|\n    invariant 0 <= i\n"));
}

#[test]
fn a_hard_claim_holds_nothing_up_and_an_edit_cancels_it() {
    let hints = json!({"textDocument": {"inlayHint": {}}, "workspace": {"inlayHint": {"refreshSupport": true}}});
    let mut client = Client::start(hints);
    client.open("untitled:a", "apf", &(hard_claim() + "valid easy: x > 0\nvalid out: x * x >= 0\n"));
    assert_eq!(strings(&client.diagnostics().into(), "/code"), ["nonlinear"]);
    while client.diagnostics().len() < 2 {}
    client.until(|it| it["method"] == "workspace/inlayHint/refresh");
    let hints = client.ask("inlayHint", json!({"range": client.range(&client.text)}));
    assert_eq!(strings(&hints["result"], "/label"), ["✗ invalid"]);
    assert_eq!(hints["result"][0]["position"], client.position("x > 0‸"));

    client.edit(&hard_claim(), "valid new: 1 > 2\n");
    while client.diagnostics().len() < 3 {}
    assert!(client.heard.iter().filter_map(|it| it["params"]["version"].as_i64()).is_sorted());
}

#[test]
fn settings_apply_to_open_documents() {
    let mut client = Client::editing("untitled:a", "valid c: (forall i. i < n -> a[i] > 0) -> a[n - 1] > 0");
    assert_eq!(client.settled().0, ["✓ valid"]);
    configure(&mut client, json!({"strict": true}));
    let found = client.settled().1;
    let actions = client.ask("codeAction", json!({"range": found[0]["range"], "context": {"diagnostics": found}}));
    assert!(client.applied(&actions["result"][0]["edit"]).contains("i <= n - 1"));

    configure(&mut client, json!({"strict": false, "bestEffort": true}));
    client.edit("a[i] > 0", "a[b[i]] > 0");
    assert_eq!(client.diagnostics()[0]["severity"], 2);

    configure(&mut client, json!({"timeout": -1}));
    client.until(|it| it["method"] == "window/showMessage");
    configure(&mut client, json!({"timeout": 0.01}));
    client.open("untitled:b", "apf", &hard_claim());
    let (lenses, found) = client.settled();
    assert_eq!((lenses, &found[0]["code"]), (vec!["? unknown".to_owned()], &json!("unknown")));
}

#[test]
fn a_setting_that_is_removed_no_longer_holds() {
    let steps = [
        (json!({}), true),
        (json!({"apf": {"timeout": 3600}}), false),
        (json!({"apf": {"strict": true}}), true),
        (json!({"apf": {}}), false),
        (Value::Null, false),
        (json!({"strict": true}), true),
        (json!({"strict": null, "bounds": true}), false),
        (json!({"apf": {"strict": true}}), true),
        (json!({"apf": []}), false),
    ];
    let mut client = Client::spawn();
    client.request("initialize", json!({"capabilities": {}, "initializationOptions": {"strict": true}}));
    client.open("untitled:a", "apf", "valid c: (forall i. i < n -> a[i] > 0) -> a[n - 1] > 0");
    for (settings, is_strict) in steps {
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
        assert_eq!(!client.settled().1.is_empty(), is_strict, "{settings}");
    }
}

#[test]
fn a_request_that_waits_gets_the_verdicts_under_new_settings() {
    let mut client = Client::editing("untitled:a", &hard_claim());
    let id = client.send("textDocument/codeLens", json!({"textDocument": {"uri": client.uri}}));
    configure(&mut client, json!({"timeout": 0.01}));
    assert_eq!(strings(&client.reply(id)["result"], "/command/title"), ["? unknown"]);
}

#[test]
fn the_examples_get_the_findings_of_apf_check_also_from_memory() {
    let mut client = Client::start(json!({}));
    for entry in walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/spec-examples")) {
        let (path, mut options) = (entry.unwrap().into_path(), apf::Options::default());
        let language = path.extension().and_then(|it| it.to_str()).unwrap_or_default();
        options.language = match language {
            "apf" if !path.to_string_lossy().contains("sort") => apf::Language::Apf,
            "pi" => apf::Language::Pi,
            _ => continue,
        };
        let text = std::fs::read_to_string(&path).unwrap();
        let report = apf::check(&text, &options);
        let failed = report.results.iter().filter(|it| !it.holds() && it.verdict != apf::Verdict::Rejected);
        let expected: Vec<&str> = report.diagnostics.iter().map(|it| it.code).chain(failed.map(|it| it.kind)).collect();
        client.open("untitled:a", language, &text);
        for _ in 0..2 {
            assert_eq!(strings(&client.settled().1.into(), "/code"), expected, "{}", path.display());
            client.edit("", "\n");
        }
    }
}

#[test]
fn the_mode_line_counts_as_soon_as_it_is_edited() {
    let text = "// apf: best-effort\nvar a: array; var n: int\nvalid rising: (forall i. a[i] < a[i + 1]) -> a[0] < a[1]
sat below: forall i. i < n -> a[i] == 0\nvalid last: true";
    let mut client = Client::editing("file:///mode.apf", text);
    let found = |client: &mut Client| {
        let diagnostics = client.settled().1;
        diagnostics.iter().map(|it| format!("{} {}", it["severity"], it["code"].as_str().unwrap())).collect::<Vec<_>>()
    };
    assert_eq!(found(&mut client), ["2 computed-index"]);
    client.edit("best-effort", "strict");
    assert_eq!(found(&mut client), ["1 computed-index", "1 strict-guard"]);
    client.edit("strict", "strcit");
    assert_eq!(found(&mut client), ["2 usage", "1 computed-index"]);
}

#[test]
fn a_rejection_offers_best_effort_unless_the_mode_is_strict() {
    let text = "valid rising: (forall i. a[i] < a[i + 1]) -> a[0] < a[1]\r\n";
    let actions = |text: &str| {
        let mut client = Client::editing("file:///mode.apf", text);
        let range = client.settled().1[0]["range"].clone();
        let actions = client.ask("codeAction", json!({"range": range, "context": {"diagnostics": []}}));
        actions["result"].as_array().unwrap().iter().map(|it| client.applied(&it["edit"])).collect::<Vec<_>>()
    };
    let tried = format!("// apf: best-effort\r\n{text}");
    assert!(actions(&tried).is_empty() && actions(&format!("// apf: strict\n{text}")).is_empty());
    assert_eq!(actions(text), [tried]);
}
