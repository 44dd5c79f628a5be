//! Keeping a deadline on a large problem.
//!
//! Work stops itself by looking at the clock between steps. With enough terms a single step, such as growing a table
//! or freeing the solver, takes longer than anyone should wait. So such work gets a thread and a copy of the store,
//! and the caller leaves at the deadline. The thread stops at its next look at the clock.

use std::panic::resume_unwind;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use super::{Answer, Decision, Doubt, Statistics};
use crate::limits::{Deadline, Stopped};
use crate::logic::Terms;

/// No step on fewer terms takes more than a few milliseconds.
const LARGE: usize = 20_000;

/// How long the work has to stop by itself, and so to say how far it got.
const GRACE: Duration = Duration::from_millis(30);

/// Whether work on this many new terms could overrun `deadline`.
pub(super) fn is_risky(size: usize, deadline: &Deadline) -> bool {
    size >= LARGE && deadline.left() < Duration::MAX
}

/// The result of `work`, unless time is up first. Then `terms` stays as it was.
pub(super) fn punctually<T: Send + 'static>(
    terms: &mut Terms,
    deadline: &Deadline,
    work: impl FnOnce(&mut Terms, &Deadline) -> T + Send + 'static,
) -> Result<T, Stopped> {
    deadline.check()?;
    let ((sender, receiver), mut copy, limit) = (channel(), terms.clone(), deadline.clone());
    let task = move || {
        let result = work(&mut copy, &limit);
        // The caller may have left.
        let _ = sender.send((result, copy));
    };
    let worker = thread::Builder::new().spawn(task).map_err(|_| Stopped::TooLarge)?;
    match receiver.recv_timeout(deadline.left().saturating_add(GRACE)) {
        Ok((result, copy)) => {
            *terms = copy;
            Ok(result)
        }
        Err(RecvTimeoutError::Timeout) => Err(Stopped::Timeout),
        Err(RecvTimeoutError::Disconnected) => resume_unwind(worker.join().expect_err("only a panic sends nothing")),
    }
}

impl From<Stopped> for Decision {
    fn from(stopped: Stopped) -> Decision {
        let answer = Answer::Unknown(Doubt::Stopped(stopped));
        Decision { answer, diagnostics: Vec::new(), statistics: Statistics::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_never_looks_at_the_clock_is_left_behind() {
        let (release, released) = channel::<()>();
        let (mut terms, soon) = (Terms::default(), Deadline::after(Duration::from_millis(5)));
        assert_eq!(punctually(&mut terms, &soon, move |_, _| released.recv()), Err(Stopped::Timeout));
        drop(release);
    }

    #[test]
    fn the_terms_of_finished_work_are_kept() {
        let (mut terms, late) = (Terms::default(), Deadline::after(Duration::from_secs(600)));
        let seven = punctually(&mut terms, &late, |terms, _| terms.integer(7)).unwrap();
        assert_eq!(terms.constant(seven), Some(&7.into()));
    }
}
