//! Lists the examples, for `undom examples` to carry, and the source files that `undom emit` copies.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let [here, out] =
        ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| PathBuf::from(env::var_os(name).expect("cargo sets it")));
    list_examples(&here, &out)?;
    let copied = sources(&here.join("src/emit/support"), "")? + &sources(&here.join("src/numeric"), "numeric/")?;
    fs::write(out.join("copied.rs"), format!("&[{copied}]"))
}

/// For each Rust file in or below a folder, an entry with its path after `prefix`, and its text.
fn sources(folder: &Path, prefix: &str) -> io::Result<String> {
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut entries = String::new();
    for path in contents(folder)? {
        let name = format!("{prefix}{}", path.file_name().unwrap_or_default().display());
        if path.is_dir() {
            entries += &sources(&path, &format!("{name}/"))?;
        } else if name.ends_with(".rs") {
            entries += &format!("({name:?}, include_str!({path:?})),\n");
        }
    }
    Ok(entries)
}

/// What a folder holds, in the order of the names without their extensions.
fn contents(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort_by(|a, b| a.file_stem().cmp(&b.file_stem()));
    Ok(paths)
}

fn list_examples(here: &Path, out: &Path) -> io::Result<()> {
    // `specs` is a link, which a package has as a folder, and a checkout on Windows as a file.
    let folder = if here.join("specs").is_dir() { here.join("specs") } else { here.join("../../examples") };
    let mut specs = contents(&folder)?;
    specs.retain(|path| path.extension().is_some_and(|extension| extension == "undom"));
    let entry = |spec: &Path| {
        let (name, data) = (spec.file_stem().unwrap_or_default(), spec.with_extension("json"));
        format!("Example {{ name: {name:?}, spec: include_str!({spec:?}), data: include_str!({data:?}) }},\n")
    };
    println!("cargo::rerun-if-changed={}", folder.display());
    fs::write(out.join("examples.rs"), format!("&[{}]", specs.iter().map(|spec| entry(spec)).collect::<String>()))
}
