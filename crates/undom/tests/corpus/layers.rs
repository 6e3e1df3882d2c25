//! The folders of the crate import each other in one direction only.

use std::collections::BTreeSet;
use std::path::Path;

/// Each folder or file of `src`, above all that it may import. docs/architecture.md describes them.
const LAYERS: &str = "main lib spaces command dypdl api problem outline emit pipeline explain plan options answer local flatten \
    branch circuit jit record refine derive smt lift normal shapes theory tables prover read eval rounding data spec syntax number value runtime \
    term rules labels graphs numeric bits diagnostic limits";

/// The first name of each `crate::` path in the files at or below `path`.
fn imports(path: &Path, found: &mut BTreeSet<String>) {
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().for_each(|entry| imports(&entry.unwrap().path(), found));
    }
    let text = std::fs::read_to_string(path).unwrap();
    for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
        let names =
            line.split("crate::").skip(1).filter_map(|rest| rest.split(|c: char| !c.is_ascii_lowercase()).next());
        found.extend(names.map(str::to_owned));
    }
}

#[test]
fn no_folder_imports_one_above_it() {
    let layers: Vec<_> = LAYERS.split_whitespace().collect();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let level = layers.iter().position(|&layer| layer == name).unwrap_or_else(|| panic!("`{name}` has no layer"));
        let mut found = BTreeSet::new();
        imports(&path, &mut found);
        let above: Vec<_> = layers[..level].iter().filter(|&&layer| found.contains(layer)).collect();
        assert!(above.is_empty(), "`{name}` imports {above:?}");
    }
}
