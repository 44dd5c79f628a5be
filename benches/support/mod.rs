//! Timing a whole process.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

pub const APF: &str = env!("CARGO_BIN_EXE_apf");

pub struct Run {
    pub output: String,
    pub succeeded: bool,
    pub time: Duration,
    /// The peak of resident memory.
    pub megabytes: f64,
}

pub fn measure(program: &str, arguments: &[&str]) -> io::Result<Run> {
    let (started, mut output) = (Instant::now(), String::new());
    let mut child = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    child.stdout.take().map(|mut stdout| stdout.read_to_string(&mut output)).transpose()?;
    let ended = child.wait4()?;
    Ok(Run {
        output,
        succeeded: ended.status.success(),
        time: started.elapsed(),
        megabytes: ended.rusage.maxrss as f64 / 1e6,
    })
}

/// The quickest of three runs.
pub fn best(program: &str, arguments: &[&str]) -> io::Result<Run> {
    let first = measure(program, arguments)?;
    (0..2).try_fold(first, |best, _| Ok(std::cmp::min_by_key(best, measure(program, arguments)?, |run| run.time)))
}

pub fn is_installed(program: &str) -> bool {
    measure(program, &["--version"]).is_ok()
}
