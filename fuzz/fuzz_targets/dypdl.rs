//! A DyPDL domain and problem, with a line `---` between them, from their text to a solution.

#![no_main]

use undom::dypdl::Model;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((domain, problem)) = text.split_once("\n---\n") else { return };
    // A model's own rules are trusted, and a changed one may be false.
    if let Some(model) = undom_fuzz::shown(Model::parse(("domain", domain), ("problem", problem))) {
        undom_fuzz::agree(|options| model.solve(&options.without("guidance")?));
    }
});
