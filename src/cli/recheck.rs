//! `apf recheck`, and the file that a certificate is written to.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anstream::ColorChoice;

use super::input::{self, Refusal};
use super::output::Output;
use crate::certificate::{self, HEADER};
use crate::check::{Options, load, recheck};
use crate::diagnostic::{Code, Severity};
use crate::limits::Deadline;
use crate::report::printable;
use crate::source::Language;

const AFTER_HELP: &str = "\
Examples:
  apf smt --proof problem.proof problem.smt2 && apf recheck problem.smt2 problem.proof
  apf check --proof sorting.proof sorting.apf && apf recheck sorting.apf sorting.proof

Exit codes:
  0  the certificate proves all that the problem claims to be valid or unsat
  1  it does not
  2  a file is unreadable, or the problem is ill-formed";

#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Arguments {
    /// An .apf or .pi file, or else an SMT-LIB script
    problem: PathBuf,
    /// Its certificate
    proof: PathBuf,
    /// Refuse a certificate that takes longer than this to check
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = super::seconds)]
    timeout: Duration,
    /// In a .pi file, leave out the obligations that indices are within bounds
    #[arg(long)]
    no_bounds: bool,
}

pub(super) fn run(arguments: &Arguments) -> ExitCode {
    let mut output = Output::new(ColorChoice::Auto);
    let (verdict, code) = judge(arguments).unwrap_or_else(|Refusal { source, checked }| {
        output.complain_of(&source, &checked.diagnostics);
        (String::new(), 2)
    });
    output.print(&verdict);
    output.finish(code)
}

fn judge(Arguments { problem, proof, timeout, no_bounds }: &Arguments) -> Result<(String, u8), Refusal> {
    let (source, (name, bytes)) = (input::read(problem)?, input::read_bytes(proof)?);
    let options =
        Options { language: Language::SmtLib, pi_bounds: !no_bounds, timeout: *timeout, ..Options::default() };
    let mut module = load(&source, &options);
    module.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
    if !module.diagnostics.is_empty() {
        let mut refusal = Refusal::new("", Code::Usage, "");
        (refusal.source, refusal.checked.diagnostics) = (source, module.diagnostics);
        return Err(refusal);
    }
    let line = |text: String, code: u8| Ok((printable(&text) + "\n", code));
    match recheck(&module, &String::from_utf8_lossy(&bytes), &Deadline::after(*timeout)) {
        Err(certificate::Refusal { line: place, reason }) => line(format!("refused: {name}:{place}: {reason}"), 1),
        Ok((proved, missing)) => match (missing.first(), proved) {
            (Some(first), _) => {
                let (what, place) = (&first.name, source.line(first.span.start));
                line(
                    format!(
                        "refused: {proved} checked, but {} without a proof, the first being `{what}` on line {place}",
                        missing.len()
                    ),
                    1,
                )
            }
            (None, 0) => line("refused: the problem claims nothing to be valid or unsat".to_owned(), 1),
            (None, _) => line(format!("certified: {proved} proof{} checked", if proved == 1 { "" } else { "s" }), 0),
        },
    }
}

/// Writes a certificate with these parts. It replaces no file but an empty one or another certificate.
pub(super) fn save(path: &Path, parts: &str) -> io::Result<()> {
    let (mut start, mark) = (Vec::new(), HEADER.trim_end_matches(char::is_numeric).as_bytes());
    if path.is_file() {
        std::fs::File::open(path)?.take(mark.len() as u64).read_to_end(&mut start)?;
    }
    match start.is_empty() || start == mark {
        true => std::fs::write(path, format!("{HEADER}\n{parts}")),
        false => Err(io::Error::other("this file is not a certificate, and was left as it is")),
    }
}
