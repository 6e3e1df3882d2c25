//! Room that elements spend from, and that is filled up when the next one does not fit.

use super::order::Order;

/// The finest fractions of the room that elements are counted by, and the most room for which they are.
pub const FINEST: i64 = 4;
pub const MOST_ROOM: i64 = 1 << 16;

pub struct Room {
    /// The time by which a filling is spent, and how much it holds.
    end: i64,
    pub full: i64,
    spends: Vec<f64>,
}

impl Room {
    /// `None` unless all elements have one end and one start, and each fits between them, as `first` does.
    pub fn new(order: &Order, ends: &[f64], starts: &[f64], spends: &[f64], first: f64) -> Option<Room> {
        let any = *order.members.first()?;
        let (end, full) = (ends[any], ends[any] - starts[any]);
        let alike = |&element: &usize| {
            (ends[element], starts[element]) == (end, starts[any]) && (0.0..=full).contains(&spends[element])
        };
        let sound = order.members.iter().all(alike) && (0.0..=full).contains(&(end - first)) && full > 0.0;
        sound.then_some(Room { end: end as i64, full: full as i64, spends: spends.to_vec() })
    }

    /// Rounding every share of the room down to a multiple of 1 / k, but for those that are multiples of
    /// 1 / (k + 1), keeps each filling within 1 (Fekete and Schepers). For k = 0 nothing is rounded.
    fn share(&self, k: i64, spent: i64) -> f64 {
        let share = match k {
            0 => spent,
            _ if self.full > MOST_ROOM => 0,
            _ => (k + 1) * spent / self.full * if (k + 1) * spent % self.full == 0 { k } else { k + 1 },
        };
        share as f64
    }

    /// Each element's share.
    pub fn shares(&self, k: i64) -> Vec<f64> {
        (0..self.spends.len()).map(|element| self.share(k, self.spent_by(element))).collect()
    }

    pub fn spent_by(&self, element: usize) -> i64 {
        (self.spends[element] as i64).clamp(0, self.full)
    }

    pub fn end(&self) -> f64 {
        self.end as f64
    }

    pub fn full(&self) -> f64 {
        self.full as f64
    }

    /// Whether there are few enough amounts for each to have a share of its own.
    pub fn is_small(&self) -> bool {
        self.full <= MOST_ROOM
    }

    /// How many amounts have a share in [`Room::shares_used`].
    pub fn uses(&self) -> usize {
        self.full.min(MOST_ROOM) as usize + 1
    }

    pub fn shares_used(&self, k: i64) -> Vec<f64> {
        (0..self.uses() as i64).map(|used| self.share(k, used)).collect()
    }

    /// More than all elements spend together, unless that is so much that multiples of it could overflow.
    pub fn beyond_all(&self) -> f64 {
        (self.full.checked_mul(self.spends.len() as i64).filter(|&all| all < 1 << 30).unwrap_or(0) + 1) as f64
    }
}
