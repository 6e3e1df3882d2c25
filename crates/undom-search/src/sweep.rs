//! Dominance within one long Pareto front.
//!
//! The rows are sorted so that none comes before a row that strictly dominates it. Each is then
//! compared only with those that were kept, which lie side by side in memory.

use crate::frontier::{Marks, seniority};
use crate::layout::Row;
use crate::{Layout, Theory};

#[derive(Default)]
pub(crate) struct Sweep {
    order: Vec<(i64, i64, u32)>,
    /// The first amount and the folded set words of each kept row: a quick necessary test.
    amounts: Vec<i64>,
    signatures: Vec<u64>,
    /// The least amount of each block of those, and the bits that all its signatures have.
    summaries: Vec<(i64, u64)>,
}

const BLOCK: usize = 16;

impl Sweep {
    /// Removes from `front` the numbers of the rows that another row in it dominates.
    pub fn undominated<T: Theory>(
        &mut self,
        theory: &T,
        layout: Layout,
        rows: &[u64],
        front: &mut Vec<u32>,
        marks: Marks,
        hurry: &dyn Fn() -> bool,
    ) {
        let row = |index: u32| &rows[index as usize * layout.stride()..][..layout.stride()];
        let sets = layout.key..layout.key + layout.sets;
        let amounts = sets.end..sets.end + layout.amounts;
        self.order.clear();
        self.order.extend(front.iter().map(|&index| {
            let row = row(index);
            let bits: u32 = row[sets.clone()].iter().map(|word| word.count_ones()).sum();
            let load = row[amounts.clone()].iter().map(|&amount| amount as i64);
            (row.cost(), load.fold(i64::from(bits), i64::saturating_add), index)
        }));
        self.order.sort_unstable_by_key(|&(cost, load, _)| (cost, load));
        for alike in self.order.chunk_by_mut(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|alike| alike.len() > 1) {
            alike.sort_by_cached_key(|&(_, _, index)| (seniority(row(index)), marks(row(index))));
        }
        front.clear();
        self.amounts.clear();
        self.signatures.clear();
        self.summaries.clear();
        // With one amount the kept rows form a staircase, and only the last can dominate.
        let staircase = layout.sets == 0 && layout.amounts == 1 && !layout.cost_first;
        let mut hurried = false;
        for (seen, &(_, _, index)) in self.order.iter().enumerate() {
            let candidate = row(index);
            let beats = |&kept: &u32| layout.dominates(theory, row(kept), candidate);
            if staircase {
                if !front.last().is_some_and(beats) {
                    front.push(index);
                }
                continue;
            }
            hurried |= seen % 256 == 255 && hurry();
            let signature = candidate[sets.clone()].iter().fold(0, |all, word| all | word);
            let amount = match layout.amounts {
                1.. if !layout.cost_first => candidate[amounts.start] as i64,
                _ => 0,
            };
            let passes = |(least, bits): (i64, u64)| (least <= amount) & (bits & !signature == 0);
            let holds_a_better = |block: usize| {
                let own = block * BLOCK..front.len().min((block + 1) * BLOCK);
                let (amounts, signatures) = (&self.amounts[own.clone()], &self.signatures[own.clone()]);
                let may = |i: usize| passes((amounts[i], signatures[i]));
                (0..amounts.len()).fold(false, |any, i| any | may(i))
                    && (0..amounts.len()).any(|i| may(i) && beats(&front[own.start + i]))
            };
            let mut blocks = self.summaries.iter().enumerate().rev();
            let dominated = !hurried && blocks.any(|(block, &summary)| passes(summary) && holds_a_better(block));
            if !dominated {
                match self.summaries.get_mut(front.len() / BLOCK) {
                    Some((least, bits)) => (*least, *bits) = (amount.min(*least), signature & *bits),
                    None => self.summaries.push((amount, signature)),
                }
                front.push(index);
                self.amounts.push(amount);
                self.signatures.push(signature);
            }
        }
    }
}
