//! SNAP's and NetworkX's edge lists, Solomon's files, and telling a format by its contents.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| undom_fuzz::read(".txt", bytes));
