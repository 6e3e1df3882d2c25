//! From a spec to its solution: the derived search must agree with enumeration.

#![no_main]

use undom::{Inputs, Spec};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An assumption is trusted, and may be false.
    if let Some(spec) = Spec::parse("spec", text).ok().filter(|_| !text.contains("assume")) {
        undom_fuzz::agree(|options| spec.solve(&Inputs::new().json("data", undom_fuzz::DATA), &options));
    }
});
