//! The text of this crate, for `undom emit` to copy into the crates that it writes. Each of those gets
//! only the items that it uses.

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
    /// No emitted code calls these.
    const UNCOPIED: [&str; 6] = ["axioms", "migration", "neighbourhood", "settled", "sources", "survey"];
    let lines = include_str!("lib.rs").lines();
    let modules = lines.filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'));
    for module in modules.filter(|module| !UNCOPIED.contains(module)) {
        assert!(SOURCES.iter().any(|(name, _)| *name == format!("{module}.rs")), "add `{module}` to SOURCES");
    }
}
