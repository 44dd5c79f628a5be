//! When to give up: after some time, after some work, or when another thread says so.
//!
//! Work is counted in *ticks*, one for each call of [`Deadline::check`]. Every long loop calls it at fixed points, about
//! every ten microseconds. So a limit in ticks ends the work at the same point in every run and on every machine.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use super::clock::Stopwatch;

/// Work was abandoned because its deadline passed or it outgrew a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stopped {
    Timeout,
    TooLarge,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Deadline {
    /// With the time that it may show.
    time: Option<(Stopwatch, Duration)>,
    /// The ticks so far, with the most that there may be. Deadlines that are made from this one share the count.
    ticks: Option<(Arc<AtomicU64>, u64)>,
    cancelled: Option<Arc<AtomicBool>>,
}

impl Deadline {
    pub(crate) fn never() -> Self {
        Self::default()
    }

    pub(crate) fn after(time: Duration) -> Self {
        Self::never().within(time)
    }

    /// No deadline until `flag` is set.
    pub(crate) fn until(flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: Some(flag), ..Self::never() }
    }

    /// This deadline, or `time` from now if that is sooner.
    pub(crate) fn within(&self, time: Duration) -> Self {
        let time = if time < self.left() { Some((Stopwatch::start(), time)) } else { self.time };
        Self { time, ..self.clone() }
    }

    /// This deadline, or `ticks` from now if that is sooner.
    pub(crate) fn within_ticks(&self, ticks: u64) -> Self {
        let (count, most) = self.ticks.clone().unwrap_or_else(|| (Arc::default(), u64::MAX));
        let most = most.min(count.load(Relaxed).saturating_add(ticks));
        Self { ticks: Some((count, most)), ..self.clone() }
    }

    /// The ticks so far. They are counted only under a limit on them.
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks.as_ref().map_or(0, |(count, _)| count.load(Relaxed))
    }

    /// `Duration::MAX` if there is no limit on time.
    pub(crate) fn left(&self) -> Duration {
        self.time.map_or(Duration::MAX, |(stopwatch, time)| time.saturating_sub(stopwatch.elapsed()))
    }

    pub(crate) fn has_passed(&self) -> bool {
        self.ticks.as_ref().is_some_and(|(count, most)| count.load(Relaxed) > *most)
            || self.cancelled.as_ref().is_some_and(|flag| flag.load(Relaxed))
            || self.left().is_zero()
    }

    /// Counts a tick. It also reads the clock, so a hot loop calls it only now and then.
    pub(crate) fn check(&self) -> Result<(), Stopped> {
        self.spend(1)
    }

    /// The same, for work that is worth several ticks.
    pub(crate) fn spend(&self, ticks: u64) -> Result<(), Stopped> {
        if let Some((count, _)) = &self.ticks {
            count.fetch_add(ticks, Relaxed);
        }
        if self.has_passed() { Err(Stopped::Timeout) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks_left(deadline: &Deadline) -> usize {
        std::iter::repeat_with(|| deadline.check()).take_while(Result::is_ok).count()
    }

    #[test]
    fn the_ticks_of_a_part_count_towards_the_whole() {
        let whole = Deadline::never().within_ticks(10);
        assert_eq!(ticks_left(&whole.within_ticks(3)), 3);
        assert!(!whole.has_passed());
        assert_eq!(ticks_left(&whole.within_ticks(100)), 6);
        assert!(whole.has_passed());
    }
}
