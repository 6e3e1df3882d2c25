//! The crate around the printed code: its manifest, its front, and the files that are copied into it.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::File;
use super::names::{is_keyword, plain};
use crate::spec::Specification;

macro_rules! files {
    ($from:literal, $to:literal: $($name:literal)*) => {
        [$((concat!($to, $name, ".rs"), include_str!(concat!($from, $name, ".rs")))),*]
    };
}

/// What the printed code calls by its bare name.
pub(super) const SUPPORT: [(&str, &str); 16] = files!("support/", "": "mod" "answer" "arithmetic" "bytes" "cell" "collections" "command" "graphs" "input" "moderate" "output" "packing" "run" "scan" "sets" "tables");

const NUMERIC: [(&str, &str); 14] = files!("../numeric/", "numeric/":
    "mod" "arcs" "backward" "covering" "deadlines" "fill" "graph" "items" "order" "prices" "room" "rounding" "sums" "swaps");

const SHARED: [(&str, &str); 2] =
    [("bits.rs", include_str!("../bits.rs")), ("labels.rs", include_str!("../data/labels.rs"))];

/// The first line of the manifest, by which a folder is known to be safe to write over.
const MARK: &str = "# Written by `undom emit`. Emitting again replaces this file and those under src/.";

const RUSTFMT: &str = "max_width = 120\nuse_small_heuristics = \"Max\"\n";

const NATIVE: &str =
    "# As `undom solve` does, use all the instructions of this processor, such as those that count bits.
# Remove this file to build a program for other machines.
[build]
rustflags = [\"-C\", \"target-cpu=native\"]
";

/// The folder's name, as Cargo allows it.
fn crate_name(folder: &Path) -> io::Result<String> {
    let name = plain(&std::path::absolute(folder)?.file_name().unwrap_or_default().to_string_lossy());
    let taken = [
        "std",
        "core",
        "alloc",
        "test",
        "proc_macro",
        "serde",
        "serde_json",
        "rustc_hash",
        "tinyvec",
        "unicode_normalization",
        "build",
        "deps",
        "examples",
        "incremental",
    ];
    Ok(if is_keyword(&name) || taken.contains(&name.as_str()) { name + "_solver" } else { name })
}

fn manifest(name: &str) -> String {
    format!(
        "{MARK}
[package]
name = \"{}\"
version = \"0.1.0\"
edition = \"2024\"
rust-version = \"{}\"

[lib]
doctest = false

[dependencies]
rustc-hash = \"2\"
serde = \"1\"
serde_json = \"1\"
unicode-normalization = \"0.1\"

[profile.release]
codegen-units = 1
lto = true
panic = \"abort\"
",
        name.replace('_', "-"),
        env!("CARGO_PKG_RUST_VERSION"),
    )
}

fn front(spec: &Specification, modules: &[(String, &str)]) -> String {
    let declared: String = modules.iter().map(|(name, _)| format!("mod {name};\n")).collect();
    let attempts: String = modules.iter().map(|(name, schema)| format!("({name}::solve, \"{schema}\"),")).collect();
    format!(
        "//! Solves the problem of `spec.undom` for any data. Written by `undom emit`; begin with `algorithm.rs`.
        #![allow(
            clippy::approx_constant, clippy::blocks_in_conditions, clippy::collapsible_if, clippy::eq_op,
            clippy::identity_op, clippy::if_same_then_else, clippy::int_plus_one, clippy::manual_range_contains,
            clippy::needless_range_loop, clippy::nonminimal_bool, clippy::overly_complex_bool_expr,
            clippy::redundant_closure,
            reason = \"the expressions follow those of the spec\"
        )]

        {declared}mod check;\nmod data;\nmod support;

        pub use check::{{Objective, Solution, check}};
        pub use data::{{Data, Fields, GIVENS}};
        pub use support::answer::Limits;
        pub use support::arithmetic::Fault;
        pub use support::labels::{{Label, Labels}};
        pub use support::search::Status;
        pub use support::sets::{{Rows, Set}};

        use support::output::Json;

        pub type Answer = support::answer::Answer<Solution, Objective>;

        /// Finds a best solution, or as good a one as the limits allow, and checks it against the spec.
        pub fn solve(data: &Data, limits: &Limits) -> Result<Answer, Fault> {{
            // Each is tried only if the data does not bear out the facts that the one before rests on.
            support::answer::answer(data, limits, &[{attempts}], check, {})
        }}

        /// An answer as `undom solve --json` prints it. `read` is the seconds that reading the data took.
        pub fn to_json(data: &Data, answer: &Answer, read: f64) -> Result<String, Fault> {{
            Json::of(answer, read, |solution, json| check::describe(data, solution, json))
        }}

        /// The command line.
        pub fn main() -> std::process::ExitCode {{
            support::command::main(GIVENS, |document, limits, started| {{
                let data = Data::read(document)?;
                let read = started.elapsed().as_secs_f64();
                solve(&data, limits).and_then(|answer| to_json(&data, &answer, read)).map_err(|fault| fault.to_string())
            }})
        }}\n",
        spec.maximize,
    )
}

/// Code with each block indented, which is all the layout that it gets if there is no rustfmt.
fn indented(code: &str) -> String {
    let mut depth = 0usize;
    let line = |line: &str| {
        let line = line.trim();
        let is_code = !line.starts_with("//");
        depth = depth.saturating_sub(usize::from(is_code && line.starts_with('}')));
        let indent = "    ".repeat(if line.is_empty() { 0 } else { depth });
        depth += usize::from(is_code && line.ends_with('{'));
        format!("{indent}{line}\n")
    };
    code.lines().map(line).collect()
}

fn formatted(code: &str, folder: &Path) -> Option<String> {
    let mut rustfmt = Command::new("rustfmt");
    rustfmt.args(["--edition", "2024", "--config-path"]).arg(folder.join("rustfmt.toml"));
    let mut child = rustfmt.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    // It reads all its input before it writes.
    let written = child.stdin.take()?.write_all(code.as_bytes());
    let output = child.wait_with_output().ok()?;
    (written.is_ok() && output.status.success()).then(|| String::from_utf8(output.stdout).ok())?
}

/// The schemas' tests, and the list of their files, stand last and are of no use in a copy.
fn without_tests(code: &str) -> &str {
    ["\n#[cfg(test)]", "\n#[doc(hidden)]\nmod sources;"]
        .iter()
        .fold(code, |code, end| code.split(end).next().unwrap_or_default())
}

pub(super) fn write(
    spec: &Specification,
    modules: &[(String, &str)],
    mut printed: Vec<File>,
    folder: &Path,
) -> io::Result<()> {
    let ours = std::fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|manifest| manifest.starts_with(MARK));
    if !ours
        && ["Cargo.toml", "src", "spec.undom", "rustfmt.toml", ".cargo"].iter().any(|name| folder.join(name).exists())
    {
        return Err(io::Error::other("it holds files that undom did not write; choose another folder"));
    }
    let put = |path: &str, text: &str| {
        let path = folder.join(path);
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        // Cargo builds again whatever has been touched.
        if std::fs::read_to_string(&path).is_ok_and(|old| old == text) { Ok(()) } else { std::fs::write(path, text) }
    };
    let name = crate_name(folder)?;
    put("Cargo.toml", &manifest(&name))?;
    put("rustfmt.toml", RUSTFMT)?;
    put(".cargo/config.toml", NATIVE)?;
    put("spec.undom", &spec.source.text)?;
    put("src/main.rs", &format!("fn main() -> std::process::ExitCode {{\n    {name}::main()\n}}\n"))?;
    printed.push(("src/lib.rs".to_owned(), front(spec, modules)));
    for (path, code) in printed {
        let code = indented(&code);
        put(&path, &formatted(&code, folder).unwrap_or(code))?;
    }
    for (path, code) in SUPPORT.iter().chain(&NUMERIC).chain(&SHARED) {
        let code =
            code.replace("crate::bits", "crate::support::bits").replace("undom_search::", "crate::support::search::");
        put(&format!("src/support/{path}"), &code.replace("pub(crate)", "pub").replace("pub(super)", "pub"))?;
    }
    for (path, code) in undom_search::SOURCES {
        let code = without_tests(code).replace("crate::", "crate::support::search::");
        put(&format!("src/support/search/{}", if *path == "lib.rs" { "mod.rs" } else { path }), &code)?;
    }
    Ok(())
}
