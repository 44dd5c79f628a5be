//! `apf infer`: a file with its missing invariants added.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anstream::ColorChoice;

use super::input::{self, Refusal};
use super::output::Output;
use super::progress;
use super::rules::ModeFlags;
use crate::check::Options;
use crate::check::completion::{Completion, complete};
use crate::diagnostic::Code;
use crate::diagnostic::counted;
use crate::limits::{Deadline, Stopwatch};
use crate::report::{Human, Reporter, Tally};
use crate::source::{Language, Source, decode};

const AFTER_HELP: &str = "\
The file goes to standard output, and the report on it to standard error.

Examples:
  apf infer sorting.apf
  apf infer --write sorting.apf

Exit codes:
  0  the result verifies
  1  something is still unproved, or the code is wrong
  2  the input is unreadable, ill-formed or outside the fragment
  3  a verdict is unknown, and nothing worse happened";

#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Arguments {
    /// An .apf file, or - for standard input
    file: PathBuf,
    /// Save the result in the file, in place of printing it
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    mode: ModeFlags,
    /// Give up on a procedure, or on one obligation, after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = super::seconds)]
    timeout: Duration,
}

pub(super) fn run(arguments: &Arguments) -> ExitCode {
    let mut output = Output::new(ColorChoice::Auto);
    let code = infer(arguments, &mut output).unwrap_or_else(|Refusal { source, checked }| {
        output.complain_of(&source, &checked.diagnostics);
        2
    });
    output.finish(code)
}

fn infer(Arguments { file, write, mode, timeout }: &Arguments, output: &mut Output) -> Result<u8, Refusal> {
    let (started, (name, bytes)) = (Stopwatch::start(), input::read_bytes(file)?);
    let source = Source::new(&name, &decode(bytes.clone()));
    let refusal = |code, message: &str| Refusal::new(&source.name, code, message);
    let options = Options { timeout: *timeout, grids: true, ..mode.options() };
    if options.language_of(&source) != Language::Apf {
        return Err(refusal(Code::Usage, "invariants can be added only to an .apf file"));
    } else if *write && !file.is_file() {
        return Err(refusal(Code::Usage, "--write needs a plain file"));
    }
    let Completion { source: result, clauses, checked, .. } =
        progress::showing(&options.progress, started, || complete(&source, &options, &Deadline::never()));
    let mark =
        if bytes.starts_with("\u{feff}".as_bytes()) && !source.text.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let [old, new] = [&source, &result].map(|source| format!("{mark}{}", source.text));
    match (write, clauses) {
        (false, _) => output.print_verbatim(&new),
        (true, 0) => {}
        (true, _) => {
            replace(file, &old, &new).map_err(|it| refusal(Code::Unreadable, &format!("was left as it is: {it}")))?
        }
    }
    let (mut human, mut tally) = (Human { headings: false, stats: false }, Tally::default());
    tally.add(&checked);
    let added = format!("added {}\n", counted(clauses, "invariant"));
    output.complain(&[human.source(&result, &checked), added, human.finish(&tally, started.elapsed())].concat());
    match tally.claims() + tally.errors {
        0 => Err(refusal(Code::NothingToCheck, "there is nothing to check")),
        _ => Ok(tally.exit_code()),
    }
}

/// Puts `new` in the place of `old` at once, so that a crash leaves one or the other. A link stays one.
fn replace(path: &Path, old: &str, new: &str) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut copy = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    copy.write_all(new.as_bytes())?;
    copy.as_file().set_permissions(permissions)?;
    copy.as_file().sync_all()?;
    if std::fs::read(&path)? != old.as_bytes() {
        return Err(io::Error::other("it is not in UTF-8, or has changed since it was read"));
    }
    copy.persist(&path).map(drop).map_err(|error| error.error)
}
