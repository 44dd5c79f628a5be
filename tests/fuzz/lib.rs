//! What the fuzz targets share. A target fails by a panic, which a debug assertion is too, or by a hang.

use std::num::NonZeroUsize;
use std::time::Duration;

use apf::{Language, Options, Report};

/// With no time for the solver, this runs the parser, the elaborator and the fragment check alone.
pub fn check(text: &str, language: Language, timeout: Duration, strict: bool) -> Report {
    let mut options = Options::default();
    (options.language, options.timeout, options.jobs) = (language, timeout, Some(NonZeroUsize::MIN));
    (options.strict, options.best_effort) = (strict, !strict);
    let report = apf::check(text, &options);
    assert!(report.diagnostics.iter().all(|diagnostic| diagnostic.start <= diagnostic.end));
    report
}
