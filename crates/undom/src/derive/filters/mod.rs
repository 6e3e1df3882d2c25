//! Rules that conclude which spaces, steps and elements lead to no solution.

pub(super) mod best_case;
pub(super) mod lookahead;
pub(in crate::derive) mod precedence;
