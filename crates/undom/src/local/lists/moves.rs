//! Which two stretches to trade. Each kind of move puts one row next to another that is near it.

use fastrand::Rng;

use super::{Lists, Recipe, Stretch};

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// A few rows go elsewhere.
    Shift,
    /// A few rows trade places with a few others.
    Swap,
    /// A stretch is reversed where it is. Between two lists, the start of one trades places with the end of the other.
    Reverse,
    /// A long stretch goes elsewhere. Between two lists, their ends trade places.
    Splice,
}

pub(super) const KINDS: [Move; 4] = [Move::Shift, Move::Swap, Move::Reverse, Move::Splice];

/// The lengths of a few rows, the shortest most often.
const FEW: [usize; 8] = [1, 1, 1, 1, 2, 2, 3, 4];

/// One move in so many takes no notice of what is near, and one goes to the start of any list, which may be empty.
const FAR_ODDS: u32 = 16;
const START_ODDS: u32 = 32;

impl Lists {
    fn any_row(&self, rng: &mut Rng) -> Option<u32> {
        rng.choice(&*self.layout.ports.rows).map(|&row| row as u32)
    }

    fn row_near(&self, row: u32, rng: &mut Rng) -> Option<u32> {
        match self.layout.near.get(row as usize).filter(|near| !near.is_empty() && rng.u32(..FAR_ODDS) != 0) {
            // The lesser of two draws favours the nearest.
            Some(near) => Some(near[rng.usize(..near.len()).min(rng.usize(..near.len()))]),
            None => self.any_row(rng),
        }
    }

    fn whereabouts(&self, row: u32) -> (usize, usize) {
        let (list, place) = self.whereabouts[row as usize];
        (list as usize, place as usize)
    }

    /// Two stretches, each as it is to be put down in the other's place.
    pub(super) fn pick(&self, kind: Move, rng: &mut Rng) -> Option<(Stretch, Stretch)> {
        let anchor = self.any_row(rng)?;
        let (other, place) = self.whereabouts(self.row_near(anchor, rng)?);
        // The row at `place` goes into the cut, which is after the anchor or ahead of it.
        let is_after = matches!(kind, Move::Splice) || rng.bool();
        let (list, cut) = match rng.u32(..START_ODDS) {
            0 => (rng.usize(..self.lists.len()), 0),
            _ => Some(self.whereabouts(anchor)).map(|(list, at)| (list, at + usize::from(is_after)))?,
        };
        let length = |list: usize| self.lists[list].rows.len();
        let stretch =
            |list, start, end: usize, is_reversed| Stretch { list, start, end: end.min(length(list)), is_reversed };
        let beside = |list, cut: usize, count, is_after, is_reversed| match is_after {
            true => stretch(list, cut, cut + count, is_reversed),
            false => stretch(list, cut.saturating_sub(count), cut, is_reversed),
        };
        let few = |rng: &mut Rng| FEW[rng.usize(..FEW.len())];
        Some(match kind {
            Move::Shift | Move::Swap => {
                let (leads, count) = (rng.bool(), if matches!(kind, Move::Swap) { few(rng) } else { 0 });
                let moved = beside(other, place + usize::from(!leads), few(rng), leads, leads != is_after);
                (beside(list, cut, count, is_after, rng.bool()), moved)
            }
            Move::Reverse if list == other => {
                let far = place + usize::from(is_after);
                let start = cut.min(far);
                (stretch(list, start, start, false), stretch(list, start, cut.max(far), true))
            }
            Move::Reverse => (
                beside(list, cut, length(list), is_after, true),
                beside(other, place + usize::from(is_after), length(other), !is_after, true),
            ),
            Move::Splice if list == other => {
                // The gap that the stretch leaves is closed by a near pair too.
                let ahead = self.lists[list].rows[place.saturating_sub(1)];
                let (holder, end) = self.whereabouts(self.row_near(ahead, rng)?);
                let end = if holder == list && end > place { end } else { length(list) };
                (stretch(list, cut, cut, false), stretch(list, place, end, false))
            }
            Move::Splice => (stretch(list, cut, usize::MAX, false), stretch(other, place, usize::MAX, false)),
        })
    }

    /// Writes the recipes of the lists that change. It is false if the stretches overlap, or nothing would change.
    pub(super) fn trade(&mut self, a: Stretch, b: Stretch) -> bool {
        let kept = |list, start, end| Stretch { list, start, end, is_reversed: false };
        let (rest, none) = (|of: Stretch| kept(of.list, of.end, self.lists[of.list].rows.len()), Stretch::default());
        self.recipes.clear();
        if a.list != b.list {
            let with = |old: Stretch, new| Recipe {
                list: old.list,
                stretches: [kept(old.list, 0, old.start), new, rest(old), none, none],
            };
            self.recipes.extend([with(a, b), with(b, a)]);
            return true;
        }
        let (a, b) = if (a.start, a.end) <= (b.start, b.end) { (a, b) } else { (b, a) };
        let stays = |moved: Stretch, other: Stretch| {
            other.start == other.end && (!moved.is_reversed || moved.end - moved.start < 2)
        };
        if a.end > b.start || (a.end == b.start && (stays(a, b) || stays(b, a))) {
            return false;
        }
        self.recipes.push(Recipe {
            list: a.list,
            stretches: [kept(a.list, 0, a.start), b, kept(a.list, a.end, b.start), a, rest(b)],
        });
        true
    }
}
