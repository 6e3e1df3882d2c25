//! What users hand back: solutions as JSON, CSV, YAML, tours and routes, didp-yaml's config file, and a checkpoint's manifest.

#![no_main]

use undom::dypdl::{Config, Model};
use undom::{Inputs, Spec};
use undom_fuzz::{DATA, shown};

const RESULTS: [&str; 7] = [
    "given items: table(value: nat)\nfind z: subset of items",
    "given items: table(value: nat)\nfind z: permutation of items - {items[0]}",
    "given items: table(value: nat)\nfind z: map from items to 0..=2",
    "given items: table(value: nat)\nfind z: partition of items - {items[0]} into sequences",
    "given items: table(value: nat)\nfind z: partition of items into sets by 0..2\nfind y: map from 0..2 to bool",
    "given roads: graph(length: nat)\ngiven source, target: roads.nodes\nfind z: path in roads from source to target",
    "given items: table(value: nat)\nstate n: int = 0\nmove add(i in items, k in 1..=2) { n' = n + k }\ngoal n == 3",
];

thread_local! {
    static SPECS: [Spec; 7] = RESULTS.map(|text| Spec::parse("spec", text).unwrap());
    static MODEL: Model = {
        let (domain, problem) = include_str!("../seeds/dypdl/errands.yaml").split_once("\n---\n").unwrap();
        Model::parse(("domain", domain), ("problem", problem)).unwrap()
    };
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("manifest");
    std::fs::write(&file, bytes).unwrap();
    let inputs = Inputs::new().json("data", DATA);
    SPECS.with(|specs| specs.iter().for_each(|spec| drop(shown(spec.check_file(&inputs, &file)))));
    MODEL.with(|model| shown(model.check_file(&file)));
    shown(Config::read(&file));
    drop(undom_search::Checkpoint::open(folder.path(), 0, 0, None));
});
