#![no_main]

use std::time::Duration;

libfuzzer_sys::fuzz_target!(|text: &str| {
    apf_fuzz::check(text, apf::Language::Pi, Duration::ZERO, false);
});
