//! A spec written out on its data, as arithmetic with no loops. Local search runs it, and `flatten` makes constraints of it.

mod gates;
mod ground;
mod inputs;
mod ports;
mod steps;

pub(crate) use gates::{Circuit, EXACT, Function, Gate, HUGE, Tables, View, Wire};
pub(crate) use ground::Ground;
pub(crate) use inputs::{Choices, Kind, Listed, Table, lists, table};
pub(crate) use ports::Ports;
pub(crate) use steps::{Program, Running};
