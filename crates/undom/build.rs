//! Lists the examples, for `undom examples` to carry.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let [here, out] =
        ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| PathBuf::from(env::var_os(name).expect("cargo sets it")));
    // `specs` is a link, which a package has as a folder, and a checkout on Windows as a file.
    let folder = if here.join("specs").is_dir() { here.join("specs") } else { here.join("../../examples") };
    let mut specs = fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    specs.retain(|path| path.extension().is_some_and(|extension| extension == "undom"));
    specs.sort_by(|a, b| a.file_stem().cmp(&b.file_stem()));
    let entry = |spec: &Path| {
        let (name, data) = (spec.file_stem().unwrap_or_default(), spec.with_extension("json"));
        format!("Example {{ name: {name:?}, spec: include_str!({spec:?}), data: include_str!({data:?}) }},\n")
    };
    println!("cargo::rerun-if-changed={}", folder.display());
    fs::write(out.join("examples.rs"), format!("&[{}]", specs.iter().map(|spec| entry(spec)).collect::<String>()))
}
