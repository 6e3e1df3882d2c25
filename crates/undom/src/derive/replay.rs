//! The forms of a derivation in which the runs of a saved search are made again.

use super::Derivation;
use super::bounds::ordering;
use super::conclusion::Conclusion;
use crate::data::Data;
use crate::diagnostic::Result;
use crate::tables::Handle;

impl Derivation {
    fn keeping(&self, is_kept: fn(&Conclusion) -> bool) -> Derivation {
        let mut derivation = self.clone();
        derivation.findings.iter_mut().for_each(|finding| finding.conclusions.retain(is_kept));
        derivation
    }

    /// The same without the rules on moves, so that it discards only what holds no solution.
    ///
    /// A rule on moves leaves some best move from each state. That need not be the one that other
    /// rules left, which may be all that a saved search still has.
    pub fn with_all_moves(&self) -> Derivation {
        self.keeping(|conclusion| !matches!(conclusion, Conclusion::Moves(_)))
    }

    /// The theory's own guards and effects, with nothing derived that could discard a run.
    pub fn bare(&self) -> Derivation {
        self.keeping(|conclusion| {
            matches!(conclusion, Conclusion::Outweighs(..) | Conclusion::Guide(_) | Conclusion::RowOrder(_))
        })
    }

    /// Decides the rows of a subset or a map in this order, if any order will do. The rule
    /// `ordering` then has nothing left to choose.
    pub fn decide_rows_in(&mut self, rows: &[i32], data: &mut Data) -> Result<()> {
        let Some(dom) =
            self.unordered.filter(|&dom| data.size(dom) == rows.len() && self.theory.cursor(data).is_some())
        else {
            return Ok(());
        };
        let statement = "Rows are decided in the order that the checkpoint has.";
        let finding = ordering::finding(data, dom, Handle::of(rows.to_vec()), statement, self.theory.moves[0].span);
        self.ranges.learn(data);
        self.accept(finding, data)
    }
}
