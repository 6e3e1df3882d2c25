//! The forms in which rules read terms.

mod sets;

pub(crate) use sets::to_sets;
