//! The text of this crate, for `undom emit` to copy into the crates that it writes. It leaves out of
//! each file what follows its tests, or this module's declaration.

macro_rules! sources {
    ($($name:ident)*) => {
        &[$((concat!(stringify!($name), ".rs"), include_str!(concat!(stringify!($name), ".rs")))),*]
    };
}

/// Each file's name and text. No part of the public interface.
pub const SOURCES: &[(&str, &str)] = sources! {
    agenda beam checkpoint cluster cost ebfs expansion frontier greedy layout level lib lock
    manifest monitor outcome prefetch queues registry search sorted storage subspaces sweep theory trail
};

#[test]
fn every_module_is_listed() {
    let copied = include_str!("lib.rs").split("#[doc(hidden)]\nmod sources;").next().unwrap_or_default();
    let modules =
        copied.lines().filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'));
    for module in modules {
        assert!(SOURCES.iter().any(|(name, _)| *name == format!("{module}.rs")), "add `{module}` to SOURCES");
    }
}
