//! GraphML.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| undom_fuzz::read(".graphml", bytes));
