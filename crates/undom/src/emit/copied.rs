//! The source files that an emitted crate draws on, as they must read under its `src/support/`.

use super::File;

/// Each file of `support/` and `numeric/`, by its path under `src/support/`. The build script lists them.
pub(super) const LISTED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/copied.rs"));

const SHARED: [(&str, &str); 2] =
    [("bits.rs", include_str!("../bits.rs")), ("labels.rs", include_str!("../labels.rs"))];

/// How undom's own paths, lints and visibilities read in the copy, which exports some of these items.
const REWRITES: [(&str, &str); 6] = [
    ("pub use undom_search as search;", "pub mod search;"),
    ("crate::bits", "crate::support::bits"),
    ("undom_search::", "crate::support::search::"),
    // A variable may be left unused by the arms that a crate does without.
    ("unused_imports", "unused"),
    ("pub(crate)", "pub"),
    ("pub(super)", "pub"),
];

/// All of them, whether a crate uses them or not.
pub(super) fn files() -> Vec<File> {
    let mut files = Vec::new();
    for (path, code) in LISTED.iter().chain(&SHARED) {
        let code = REWRITES.iter().fold(portable(code), |code, (from, to)| code.replace(from, to));
        files.push((format!("src/support/{path}"), code));
    }
    for &(path, code) in undom_search::SOURCES {
        let path = if path == "lib.rs" { "mod.rs" } else { path };
        files.push((
            format!("src/support/search/{path}"),
            portable(code).replace("crate::", "crate::support::search::"),
        ));
    }
    files
}

/// Code without what holds only in undom's own tree: the places of modules, and the examples in a module's doc.
fn portable(code: &str) -> String {
    let (mut text, mut in_example) = (String::new(), false);
    for line in code.lines() {
        if line.starts_with("//! ```") {
            in_example = !in_example;
            text.truncate(text.trim_end_matches("//!\n").len());
        } else if !in_example && !line.starts_with("#[path = ") {
            text += line;
            text.push('\n');
        }
    }
    text
}
