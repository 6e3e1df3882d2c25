//! The parser and the type checker.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| drop(undom_fuzz::shown(undom::Spec::parse("spec", text))));
