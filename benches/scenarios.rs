//! Whole tasks, each against z3 if it is installed: `cargo bench --bench scenarios -- [FILE.apf…]`.
//!
//! For a file, `apf check` is timed against z3 on the script that `apf export` writes for it.

mod support;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use support::{APF, best, is_installed, measure};

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let write = |name: &str, text: String| fs::write(folder.join(name), text).map(|()| folder.join(name));
    println!("| task | apf | z3 | ratio |\n|---|--:|--:|--:|");
    let mut files = vec![
        write("200-ifs.apf", branches(200))?,
        write("1000-claims.apf", claims(1000))?,
        write("10000-claims.apf", claims(10_000))?,
    ];
    files.extend(env::args().skip(1).filter(|argument| !argument.starts_with("--")).map(PathBuf::from));
    for file in files {
        let script = write("exported.smt2", measure(APF, &["export", &file.to_string_lossy()])?.output)?;
        compare("check", &file, &script)?;
    }
    for (name, quantified) in [("dialogue-ground.smt2", false), ("dialogue-quantified.smt2", true)] {
        let script = write(name, dialogue(1000, quantified))?;
        compare("smt", &script, &script)?;
    }
    Ok(())
}

fn compare(command: &str, file: &Path, script: &Path) -> io::Result<()> {
    let ours = best(APF, &[command, &file.to_string_lossy()])?;
    if !ours.succeeded || ours.output.contains("unknown") {
        return Err(io::Error::other(format!("{} does not hold: {}", file.display(), ours.output)));
    }
    let (name, time) = (file.file_name().unwrap_or_default().to_string_lossy(), ours.time.as_secs_f64());
    let theirs = match is_installed("z3").then(|| measure("z3", &["-T:60", &script.to_string_lossy()])).transpose()? {
        Some(run) if run.output.contains("timeout") => "over 60 s |".to_owned(),
        Some(run) => format!("{:.0} ms | {:.1}", 1e3 * run.time.as_secs_f64(), run.time.as_secs_f64() / time),
        None => " |".to_owned(),
    };
    println!("| `apf {command} {name}` | {:.0} ms | {theirs} |", 1e3 * time);
    Ok(())
}

/// A procedure with `n` `if`s in a row.
fn branches(n: usize) -> String {
    let ifs: String =
        (0..n).map(|k| format!("  if a[{k}] > top {{ top := a[{k}]; }} else {{ count := count + 1; }}\n")).collect();
    format!(
        "procedure scan(a: int[]) returns (top: int, count: int)\n  requires |a| >= {n}\n  ensures top >= a[0] && 0 <= count <= {n}\n\
         {{\n  top := 0;\n  count := 0;\n{ifs}}}\n"
    )
}

fn claims(n: usize) -> String {
    let claim = |k| {
        format!("valid c{k}: sorted(a, l, u + {k}) && a[u + {k}] <= v -> sorted(a[u + {k} + 1 := v], l, u + {k} + 1)\n")
    };
    std::iter::once("var a: array\nvar l, u, v: int\n".to_owned()).chain((0..n).map(claim)).collect()
}

/// A context of `n` linked facts, and `n` small questions about it, of which half are satisfiable.
fn dialogue(n: usize, quantified: bool) -> String {
    let mut script = String::from("(declare-const a (Array Int Int))(declare-const x0 Int)\n");
    for k in 1..=n {
        script +=
            &format!("(declare-const x{k} Int)(assert (< x{} x{k}))(assert (< 0 (select a x{k}) {}))\n", k - 1, k + 10);
    }
    if quantified {
        script += "(assert (forall ((i Int)) (=> (<= x0 i) (<= 0 (select a i)))))\n";
    }
    for k in 1..=n {
        let at = k * 7 % n + 1;
        script += &format!(
            "(push 1)(declare-const y Int)(assert (<= x{at} y (+ x{at} {})))(assert (= (select a y) 0))(check-sat)(pop 1)\n",
            k % 2
        );
    }
    script
}
