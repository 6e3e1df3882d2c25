use super::prune;

/// What remains of one copied file, `src/copied.rs`, under this `src/lib.rs`.
fn remainder(front: &str, copied: &str) -> String {
    let printed = [("src/lib.rs".to_owned(), format!("mod copied;\n{front}\n"))];
    prune(&printed, &[("src/copied.rs".to_owned(), copied.to_owned())]).remove(0).1
}

/// The lines that end in `// gone` must go, and the others must stay as they are.
fn check(front: &str, copied: &str) {
    let expected: String = copied.split_inclusive('\n').filter(|line| !line.ends_with("// gone\n")).collect();
    assert_eq!(remainder(front, copied), expected);
}

#[test]
fn functions_are_kept_through_paths_and_formats_but_not_through_comments_or_texts() {
    check(
        "pub fn main() { copied::first() }",
        r##"//! The module.
/// Calls `unused`.
pub fn first() { inner::second('}', "unused }", r#"" unused"#, format!("{WIDTH:>3}")) }
/// Not called. // gone
fn unused() {} // gone
const WIDTH: [u8; 1] = [1];
mod inner {
    pub fn second<'a>(first: u8) { first }
    pub fn first() {} // gone
}
#[cfg(test)] // gone
mod tests {} // gone
"##,
    );
}

#[test]
fn a_method_needs_both_its_type_and_its_name() {
    check(
        "pub fn main() { copied::Used::new().len() }",
        "pub struct Used;
impl Used {
    pub fn new() -> Self { Self::made() }
    fn made() -> Self { Used }
    pub fn len(&self) {}
    pub fn clear(&self) {} // gone
}
impl Drop for Used {
    fn drop(&mut self) {}
}
pub struct Unused; // gone
impl Unused { // gone
    pub fn len(&self) {} // gone
} // gone
",
    );
}

#[test]
fn a_trait_is_kept_for_its_methods_and_loses_the_others_everywhere() {
    check(
        "use copied::*;\npub fn main() { 1.rank() }",
        "pub trait Ranked {
    fn rank(self);
    fn unrank(self); // gone
}
impl Ranked for i64 {
    fn rank(self) {}
    fn unrank(self) {} // gone
}
",
    );
}

#[test]
fn a_trait_that_no_kept_type_implements_goes_though_its_method_has_a_common_name() {
    check(
        "use copied::*;\npub fn main() { items().take(1) }",
        "pub fn items() {}
pub trait Greedy { // gone
    fn take(self); // gone
} // gone
",
    );
}

#[test]
fn what_is_exported_keeps_its_public_methods() {
    check(
        "pub use copied::Outer;",
        "pub struct Outer(pub Inner);
pub struct Inner;
impl Inner {
    pub fn open(&self) {}
    fn private(&self) {} // gone
    #[doc(hidden)] // gone
    pub fn hidden(&self) {} // gone
}
",
    );
}

#[test]
fn a_variant_that_is_never_made_goes_with_its_arms_unless_variants_are_numbers() {
    check(
        "pub fn main() { copied::run() }",
        "enum Kind {
    Heap,
    Sorted { ties: bool }, // gone
}
enum Counted {
    First,
    Second,
}
pub fn run() {
    match Kind::Heap {
        Kind::Heap => Counted::Second as usize,
        Kind::Sorted { ties } => sort::<u8, u8>(ties), // gone
    }
}
fn sort() {} // gone
",
    );
}

#[test]
fn imports_shrink_to_what_is_used() {
    let copied = "use std::fmt::{self, Debug, Display as Shown};
use std::ops::Range;
use other::Extension;

fn unused(_: Range<u8>, _: impl Debug) {}

pub fn show(_: impl Shown) -> fmt::Result {}
";
    let expected = "use std::fmt::{self, Display as Shown};
use other::Extension;

pub fn show(_: impl Shown) -> fmt::Result {}
";
    assert_eq!(remainder("pub use copied::show;", copied), expected);
}
