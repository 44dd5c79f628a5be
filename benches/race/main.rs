//! Races `apf smt` against whichever peers are installed: `cargo bench --bench race -- [FOLDER…]`.
//!
//! The problems are generated families, and the `.smt2` files of each folder. Times are of the whole process. The
//! table goes to standard output, and with the cactus plot to `target/race/`.

mod families;
mod plot;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, io};

use support::{APF, is_installed, measure};

const LIMIT: Duration = Duration::from_secs(5);

/// Each solver enforces the limit itself.
const SOLVERS: [(&str, &str, &[&str]); 3] =
    [("apf", APF, &["smt", "-T:5"]), ("z3", "z3", &["-T:5"]), ("Yices", "yices-smt2", &["--timeout=5"])];

/// A right answer within the limit.
#[derive(Clone, Copy)]
struct Solved {
    time: Duration,
    megabytes: f64,
}

fn main() -> io::Result<()> {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("race");
    let mut folders = families::write(&out)?;
    folders.extend(env::args().skip(1).filter(|argument| !argument.starts_with("--")).map(PathBuf::from));
    let solvers: Vec<_> = SOLVERS.into_iter().filter(|solver| is_installed(solver.1)).collect();
    let mut table = String::from(
        "| problems | solver | solved | mean | ratio | on both | peak memory |\n|---|---|--:|--:|--:|--:|--:|\n",
    );
    let mut curves: Vec<(&str, Vec<Duration>)> = solvers.iter().map(|solver| (solver.0, Vec::new())).collect();
    for folder in folders {
        let mut files: Vec<PathBuf> =
            fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        files.retain(|file| file.extension().is_some_and(|extension| extension == "smt2"));
        let mut results = vec![Vec::new(); solvers.len()];
        for file in &files {
            for (&(name, program, flags), results) in solvers.iter().zip(&mut results) {
                results.push(solve(name, program, flags, file)?);
            }
        }
        for (theirs, curve) in results.iter().zip(&mut curves) {
            curve.1.extend(theirs.iter().flatten().map(|solved| solved.time));
            row(&mut table, &folder.file_name().unwrap_or_default().to_string_lossy(), curve.0, theirs, &results[0]);
        }
    }
    print!("{table}");
    fs::write(out.join("table.md"), table)?;
    plot::cactus(&out.join("cactus.svg"), curves, LIMIT).map_err(|error| io::Error::other(error.to_string()))
}

/// A quick run is repeated, and the best time taken. An answer that contradicts `:status` ends the race.
fn solve(name: &str, program: &str, flags: &[&str], file: &Path) -> io::Result<Option<Solved>> {
    let text = String::from_utf8_lossy(&fs::read(file)?).into_owned();
    let status = ["unsat", "sat"].into_iter().find(|status| text.contains(&format!(":status {status}")));
    let path = file.to_string_lossy();
    let arguments = [flags, &[&path]].concat();
    let mut run = measure(program, &arguments)?;
    for _ in 0..if run.time < LIMIT / 50 { 2 } else { 0 } {
        run.time = run.time.min(measure(program, &arguments)?.time);
    }
    match run.output.split_whitespace().next() {
        Some(answer @ ("sat" | "unsat")) if status.is_some_and(|status| status != answer) => {
            Err(io::Error::other(format!("{name} answers {answer} to {path}")))
        }
        Some("sat" | "unsat") if run.time < LIMIT => Ok(Some(Solved { time: run.time, megabytes: run.megabytes })),
        _ => Ok(None),
    }
}

/// Means are geometric, and an unsolved problem counts as the limit. A ratio above 1 says that apf is faster.
fn row(table: &mut String, family: &str, solver: &str, theirs: &[Option<Solved>], ours: &[Option<Solved>]) {
    let solved = theirs.iter().flatten().count();
    if solved == 0 && solver != "apf" {
        return;
    }
    let seconds = |result: &Option<Solved>| result.map_or(LIMIT, |solved| solved.time).as_secs_f64();
    let mean = |values: Vec<f64>| (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp();
    let ratio = |(theirs, ours): (&Option<Solved>, &Option<Solved>)| seconds(theirs) / seconds(ours);
    let both = theirs.iter().zip(ours).filter(|pair| pair.0.is_some() && pair.1.is_some());
    let _ = writeln!(
        table,
        "| {family} | {solver} | {solved}/{} | {:.1} ms | {:.1} | {:.1} | {:.0} MB |",
        theirs.len(),
        1e3 * mean(theirs.iter().map(seconds).collect()),
        mean(theirs.iter().zip(ours).map(ratio).collect()),
        mean(both.map(ratio).collect()),
        theirs.iter().flatten().map(|solved| solved.megabytes).fold(0.0, f64::max),
    );
}
