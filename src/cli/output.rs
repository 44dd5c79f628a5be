//! Standard output and standard error, with colour where it is wanted.

use std::io::{self, ErrorKind, Stdout, Write};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};

use crate::diagnostic::Diagnostic;
use crate::report;
use crate::source::Source;

pub(super) struct Output {
    stdout: AutoStream<Stdout>,
    color: ColorChoice,
    /// The first write that failed. Nothing is written after it.
    failure: Option<io::Error>,
}

impl Output {
    /// `ColorChoice::Auto` colours a terminal, unless `NO_COLOR` is set.
    pub(super) fn new(color: ColorChoice) -> Output {
        Output { stdout: AutoStream::new(io::stdout(), color), color, failure: None }
    }

    pub(super) fn print(&mut self, text: &str) {
        if self.failure.is_none() && !text.is_empty() {
            self.failure = self.stdout.write_all(text.as_bytes()).and_then(|()| self.stdout.flush()).err();
        }
    }

    /// For the text of a file, in which nothing is a style.
    pub(super) fn print_verbatim(&mut self, text: &str) {
        if self.failure.is_none() {
            self.failure = io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()).err();
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.failure.is_none()
    }

    /// To standard error. If that fails, there is nowhere left to say so.
    pub(super) fn complain(&self, text: &str) {
        let _ = AutoStream::new(io::stderr(), self.color).write_all(text.as_bytes());
    }

    pub(super) fn complain_of(&self, source: &Source, diagnostics: &[Diagnostic]) {
        diagnostics.iter().for_each(|diagnostic| self.complain(&report::diagnostic(source, diagnostic)));
    }

    /// A reader that has seen enough and closed the pipe does not change the exit code.
    pub(super) fn finish(self, code: u8) -> ExitCode {
        match &self.failure {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                self.complain(&format!("error: cannot write the output: {error}\n"));
                ExitCode::from(2)
            }
            _ => ExitCode::from(code),
        }
    }
}
