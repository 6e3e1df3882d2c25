//! How a rule asks for what it needs from the data.
//!
//! It names the values of terms as inputs, [`call!`]s the builders of [`crate::numeric`] on them, and
//! makes tables of the results. With data each step is done at once, and a [`Handle`] holds its
//! result. Without, the step is planned: `emit` prints it, and the handle is a variable of the
//! printed program. A rule is the same code for both.

mod bytes;
mod handle;
mod inputs;
mod outputs;
mod routes;

pub(crate) use bytes::ByteTable;
pub(crate) use handle::{Argument, Handle, call};
pub(crate) use inputs::Axis;
pub(crate) use routes::WaysToTarget;

#[cfg(test)]
mod tests;
