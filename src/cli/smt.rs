//! `apf smt`: a script from a file, or a dialogue on standard input.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use crate::smt::Session;

#[derive(clap::Args, Debug)]
pub(super) struct Arguments {
    /// The script; without it, commands are read from standard input
    file: Option<PathBuf>,
    /// Answer `unknown` to a check-sat that takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = super::seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Print the counts of work done to standard error
    #[arg(long)]
    stats: bool,
}

pub(super) fn run(arguments: &Arguments) -> ExitCode {
    let mut session = Session::new(arguments.timeout);
    let outcome = converse(&mut session, arguments);
    if arguments.stats {
        let _ = writeln!(io::stderr(), "{:?}", session.statistics());
    }
    let failed = match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let place = arguments.file.as_ref().map_or("standard input".into(), |file| file.to_string_lossy());
            let _ = writeln!(io::stderr(), "error: cannot read {place}: {error}");
            true
        }
        _ => session.has_failed(),
    };
    // The process is about to end, and freeing a large problem takes a noticeable share of its time.
    std::mem::forget(session);
    ExitCode::from(if failed { 2 } else { 0 })
}

fn converse(session: &mut Session, arguments: &Arguments) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let mut answer = |session: &mut Session, input: &[u8]| -> io::Result<()> {
        session.feed(&String::from_utf8_lossy(input));
        std::iter::from_fn(|| session.respond()).try_for_each(|response| writeln!(out, "{response}"))
    };
    if let Some(file) = &arguments.file {
        answer(session, &std::fs::read(file)?)?;
    } else {
        let (mut input, mut line) = (io::stdin().lock(), Vec::new());
        while !session.has_exited() && input.read_until(b'\n', &mut line)? > 0 {
            answer(session, &line)?;
            line.clear();
        }
    }
    session.finish().map_or(Ok(()), |error| writeln!(out, "{error}"))
}
