//! The command line.

mod smt;

use clap::Parser;

#[derive(Parser)]
enum Command {
    Smt(smt::Arguments),
}

pub fn run() -> std::process::ExitCode {
    let Command::Smt(arguments) = Command::parse();
    smt::run(&arguments)
}
