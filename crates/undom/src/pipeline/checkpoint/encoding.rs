//! What the choices of a search stand for, so that a search under other rules can read them.

use crate::data::Data;
use crate::plan::General;

/// The choice that leaves a row out of a subset. A run may end early, and so leave out the rest.
const LEAVE: u32 = 1;

/// A choice is a number in mixed radix: the move is its lowest digit, and the move's arguments follow.
#[derive(Clone, PartialEq)]
pub(super) struct Encoding {
    /// For each move, the radix of each argument.
    pub radices: Vec<Vec<u64>>,
    /// The row that each level of a subset or a map decides. Empty if that is the rows' own order.
    pub order: Vec<i32>,
}

impl Encoding {
    /// That of a plan. `data` is as its derivation left it.
    pub fn of(plan: &General, data: &Data) -> Encoding {
        let order = plan.derivation.order().map(|order| data.cells(order).narrow());
        let order = order.filter(|rows| !rows.is_sorted()).unwrap_or_default().to_vec();
        Encoding { radices: plan.choices.radices.clone(), order }
    }

    fn row(&self, level: usize) -> usize {
        self.order.get(level).map_or(level, |&row| row as usize)
    }

    /// Whether the first `depth` levels decide the same rows in both.
    pub fn begins_like(&self, other: &Encoding, depth: usize) -> bool {
        (0..depth).all(|level| self.row(level) == other.row(level))
    }

    /// The same move and arguments in another encoding. `None` if its ranges rule the arguments out.
    pub fn translate(&self, choice: u32, to: &Encoding) -> Option<u32> {
        let (choice, moves) = (u64::from(choice), self.radices.len() as u64);
        let (step, mut rest) = (choice.checked_rem(moves)?, choice / moves);
        let (mut translated, mut unit) = (step, to.radices.len() as u64);
        for (from, &to) in self.radices[step as usize].iter().zip(to.radices.get(step as usize)?) {
            let digit = rest % from;
            if digit >= to {
                return None;
            }
            (translated, unit, rest) = (translated + digit * unit, unit * to, rest / from);
        }
        u32::try_from(translated).ok().filter(|_| rest == 0)
    }

    /// The choices that make the same solution in another encoding.
    pub fn translate_solution(&self, choices: &[u32], to: &Encoding) -> Option<Vec<u32>> {
        let choices: Vec<_> = choices.iter().map(|&choice| self.translate(choice, to)).collect::<Option<_>>()?;
        if self.order == to.order {
            return Some(choices);
        }
        let mut by_row = vec![LEAVE; self.order.len().max(to.order.len())];
        for (level, choice) in choices.into_iter().enumerate() {
            *by_row.get_mut(self.row(level))? = choice;
        }
        (0..by_row.len()).map(|level| by_row.get(to.row(level)).copied()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_keeps_its_move_and_arguments_under_other_radices() {
        let encoding = |radices: [u64; 2]| Encoding { radices: vec![vec![], radices.into()], order: Vec::new() };
        let (wide, narrow) = (encoding([10, 7]), encoding([4, 9]));
        let choice = |radix: u32, [a, b]: [u32; 2]| 1 + 2 * (a + radix * b);
        assert_eq!(wide.translate(choice(10, [3, 6]), &narrow), Some(choice(4, [3, 6])));
        assert_eq!(wide.translate(0, &narrow), Some(0));
        assert_eq!(wide.translate(choice(10, [4, 0]), &narrow), None);
        assert_eq!(wide.translate(choice(10, [0, 7]), &narrow), None);
    }
}
