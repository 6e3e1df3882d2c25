//! Reads users' files and values into the store of [`crate::data`].

mod assign;
mod cell;
mod changes;
mod choices;
mod clock;
mod decode;
mod formats;
mod headings;
mod inputs;
pub(crate) mod json;
mod load;
mod no_edge;
mod numbers;
mod offers;
mod origin;
mod ranges;
mod reading;
mod rows;
mod stream;
mod values;

pub(crate) use cell::Cell;
pub(crate) use changes::Loaded;
pub(crate) use formats::{Routes, Submitted, Tour, read_solution};
pub use inputs::Inputs;
