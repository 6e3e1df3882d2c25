//! The crate around the printed code: its manifest, its front, and the files that are copied into it.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::names::{is_keyword, plain};
use super::prune::prune;
use super::{File, copied};
use crate::spec::Specification;

/// The first line of the manifest, by which a folder is known to be safe to write over.
const MARK: &str = "# Written by `undom emit`. Emitting again replaces this file and those under src/.";

/// The most characters in a line, as in undom's own files.
const WIDTH: usize = 120;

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
serde_json = {{ version = \"1\", features = [\"raw_value\"] }}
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

/// Code as rustfmt lays it out, or as it is if there is no rustfmt.
fn laid_out(code: String, folder: &Path) -> String {
    formatted(&code, folder).unwrap_or(code)
}

/// The module of the algorithm that is tried after `earlier` others.
pub(super) fn module_name(earlier: usize) -> String {
    match earlier {
        0 => "algorithm".to_owned(),
        1 => "fallback".to_owned(),
        _ => format!("fallback_{earlier}"),
    }
}

/// Removes the files that were emitted for an earlier spec, and are not `wanted` for this one.
fn remove_leftovers(folder: &Path, copied: &[File], wanted: &[File]) -> io::Result<()> {
    let mut ours: Vec<_> = copied.iter().map(|(path, _)| path.clone()).collect();
    for name in (0..).map(module_name).take_while(|name| folder.join(format!("src/{name}.rs")).exists()) {
        ours.extend([".rs", "/space.rs", "/tables.rs"].map(|file| format!("src/{name}{file}")));
    }
    let unwanted = ours.iter().filter(|&path| wanted.iter().all(|(other, _)| other != path));
    unwanted.map(|path| folder.join(path)).filter(|path| path.exists()).try_for_each(std::fs::remove_file)
}

/// Writes the crate: the printed files, a front that tries `modules` in turn, and what these use of the copied files.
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
    put("rustfmt.toml", &format!("max_width = {WIDTH}\nuse_small_heuristics = \"Max\"\n"))?;
    put(".cargo/config.toml", NATIVE)?;
    put("spec.undom", &spec.source.text)?;
    put("src/main.rs", &format!("fn main() -> std::process::ExitCode {{\n    {name}::main()\n}}\n"))?;
    printed.push(("src/lib.rs".to_owned(), front(spec, modules)));
    let printed: Vec<_> = printed.into_iter().map(|(path, code)| (path, laid_out(indented(&code), folder))).collect();
    let copied = copied::files();
    let kept = prune(&printed, &copied);
    remove_leftovers(folder, &copied, &[&printed[..], &kept].concat())?;
    for (path, code) in kept {
        // Paths are longer in the copy, and may have pushed a line over the limit.
        let is_too_wide = code.lines().any(|line| line.chars().count() > WIDTH);
        put(&path, &if is_too_wide { laid_out(code, folder) } else { code })?;
    }
    printed.iter().try_for_each(|(path, code)| put(path, code))
}
