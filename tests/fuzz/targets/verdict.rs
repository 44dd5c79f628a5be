//! From a source to its verdicts, which must not depend on the mode.

#![no_main]

use std::time::Duration;

use apf::{Language, Verdict};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let [strict, lenient] =
        [true, false].map(|strict| apf_fuzz::check(text, Language::Apf, Duration::from_millis(50), strict));
    for (strict, lenient) in strict.results.iter().zip(&lenient.results) {
        let is_open = |verdict| matches!(verdict, Verdict::Unknown | Verdict::Rejected);
        assert!(is_open(strict.verdict) || is_open(lenient.verdict) || strict.verdict == lenient.verdict);
    }
});
