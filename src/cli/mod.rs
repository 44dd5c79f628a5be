//! The command line.

mod check;
mod course;
mod execute;
mod explain;
mod export;
mod infer;
mod input;
#[cfg(feature = "lsp")]
mod lsp;
mod output;
mod progress;
mod recheck;
mod rules;
mod smt;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

use anstream::ColorChoice;
use clap::{CommandFactory, Parser};

use self::output::Output;

const EXAMPLES: &str = "\
Examples:
  apf check sorting.apf                  Decide every claim in a file
  apf check -e 'a[i := v][i] == v'       Decide whether one formula is valid
  apf check --format json proofs/        Decide a folder, for a script to read
  apf infer sorting.apf                  Add the missing loop invariants
  apf run sorting.apf 'bubble([3, 1])'   Run a procedure, with its contracts checked
  apf explain sorting.apf append         Show how one claim is decided
  apf export sorting.apf append          Write one claim as SMT-LIB
  apf course init exercises              Start the course
  apf smt problem.smt2                   Answer an SMT-LIB script";

/// A validity checker for the array property fragment
#[derive(Parser)]
#[command(name = "apf", version, after_help = EXAMPLES)]
enum Command {
    /// Decide the claims in .apf, .pi and .smt2 files, and show a counterexample to each that fails
    Check(check::Arguments),
    /// Add the loop invariants that a file lacks
    Infer(infer::Arguments),
    /// Run a procedure, with its contracts and invariants checked
    Run(execute::Arguments),
    /// Show the textbook decision procedure on a claim, step by step
    Explain(explain::Arguments),
    /// Answer an SMT-LIB 2.6 script
    Smt(smt::Arguments),
    /// Check a certificate against its problem
    Recheck(recheck::Arguments),
    /// Write claims as an SMT-LIB script
    Export(export::Arguments),
    /// Work through exercises, or grade them
    #[command(subcommand)]
    Course(course::Command),
    /// Serve an editor over the Language Server Protocol, on standard input and output
    #[cfg(feature = "lsp")]
    Lsp(lsp::Arguments),
    /// Write the script that completes apf's arguments in a shell
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

/// Runs the `apf` command on the arguments of this process.
pub fn run() -> ExitCode {
    let words = smt::translate_z3_flags(std::env::args_os().collect());
    match smt::Arguments::of_plain(&words).map_or_else(|| Command::try_parse_from(&words), |it| Ok(Command::Smt(it))) {
        Ok(Command::Check(arguments)) => check::run(&arguments),
        Ok(Command::Infer(arguments)) => infer::run(&arguments),
        Ok(Command::Run(arguments)) => execute::run(&arguments),
        Ok(Command::Explain(arguments)) => explain::run(&arguments),
        Ok(Command::Smt(arguments)) => smt::run(&arguments),
        Ok(Command::Recheck(arguments)) => recheck::run(&arguments),
        Ok(Command::Export(arguments)) => export::run(&arguments),
        Ok(Command::Course(command)) => course::run(&command),
        #[cfg(feature = "lsp")]
        Ok(Command::Lsp(arguments)) => lsp::run(&arguments),
        Ok(Command::Completions { shell }) => {
            let (mut script, mut output) = (Vec::new(), Output::new(ColorChoice::Never));
            clap_complete::generate(shell, &mut Command::command(), "apf", &mut script);
            output.print(&String::from_utf8_lossy(&script));
            output.finish(0)
        }
        Err(error) if error.use_stderr() && asks_for_json(&words) => check::refuse_in_json(&error),
        Err(error) => error.exit(),
    }
}

fn asks_for_json(words: &[OsString]) -> bool {
    words.iter().any(|word| word == "--format=json") || words.windows(2).any(|pair| pair == ["--format", "json"])
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0).ok_or("expected a number above 0")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
