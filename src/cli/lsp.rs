//! `apf lsp`: the language server, on standard input and output.

use std::io::{BufReader, stdin, stdout};
use std::process::ExitCode;
use std::time::Duration;

use crate::lsp::{Settings, serve};

#[derive(clap::Args, Debug)]
#[command(after_help = "An editor starts this command. Its own settings override these flags.")]
pub(super) struct Arguments {
    /// Give up on a claim after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = super::seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Accept only the textbook's grammar, and offer the rewritten text as a quick fix
    #[arg(long, conflicts_with = "best_effort")]
    strict: bool,
    /// Go on past the fragment, with a warning; the verdict may then be unknown
    #[arg(long)]
    best_effort: bool,
    /// In .pi files, do not check that indices are within bounds
    #[arg(long)]
    no_bounds: bool,
    /// Changes nothing; some editors pass it
    #[arg(long)]
    stdio: bool,
}

pub(super) fn run(&Arguments { timeout, strict, best_effort, no_bounds, .. }: &Arguments) -> ExitCode {
    let settings = Settings { timeout, strict, best_effort, bounds: !no_bounds };
    match serve(BufReader::new(stdin()), &mut stdout(), settings) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("apf lsp: {error}");
            ExitCode::FAILURE
        }
    }
}
