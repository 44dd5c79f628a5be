//! Every `.apf` file of the project, and every `apf` code block of its documents, is as its `//~` marks say.
//!
//! A new test of what a claim means is a new file under `tests/claims/`.

mod support;

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use support::differences;

fn files(root: &str, extension: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join(root)).sort_by_file_name();
    let paths = entries.into_iter().flatten().map(|entry| entry.into_path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn assert_all_as_marked(texts: Vec<(PathBuf, String)>) {
    assert!(!texts.is_empty());
    let faults = texts.iter().flat_map(|(path, text)| differences(text).into_iter().map(move |fault| (path, fault)));
    let faults: Vec<String> = faults.map(|(path, fault)| format!("{}: {fault}", path.display())).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn sources(root: &str) -> Vec<(PathBuf, String)> {
    files(root, "apf").into_iter().map(|path| (path.clone(), read_to_string(path).unwrap())).collect()
}

#[test]
fn spec_examples() {
    assert_all_as_marked(sources("spec-examples"));
}

#[test]
fn claims() {
    assert_all_as_marked(sources("tests/claims"));
}

#[test]
fn code_blocks_in_documents() {
    let mut blocks = Vec::new();
    for path in [files("README.md", "md"), files("docs", "md")].concat() {
        let text = read_to_string(&path).unwrap();
        let mut lines = text.lines().zip(1..);
        while let Some((_, fence)) = lines.find(|(line, _)| line.trim() == "```apf") {
            let code = lines.by_ref().map(|(line, _)| line).take_while(|line| line.trim() != "```");
            // Blank lines in front make a block's line numbers those of the document.
            blocks.push((path.clone(), "\n".repeat(fence) + &code.collect::<Vec<_>>().join("\n")));
        }
    }
    assert_all_as_marked(blocks);
}

#[test]
fn a_wrong_mark_is_noticed() {
    assert_eq!(
        differences("valid a: 1 < 2 //~ claim\nvalid b: 2 < 1"),
        ["line 1: no claim", "line 2: unexpected claim"]
    );
}
