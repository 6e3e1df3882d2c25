//! How the time is shared between the search by levels and its rival. Both count it in steps of about 10 ns.

use undom_search::LevelStats;

use crate::data::Data;
use crate::derive::Derivation;
use crate::explain::widest_frontier;
use crate::options::Outlook;
use crate::prover::Direction;
use crate::refine::Effort;
use crate::rules::Rule;
use crate::term::Type;

/// What it takes to split a space, and to keep or discard a subspace, if both are plain.
const STEPS_A_SPACE: f64 = 20.0;
const STEPS_A_SUBSPACE: f64 = 5.0;
/// So many operations of a kernel, by its highest count, make a step. So do so many comparisons of two spaces.
const OPERATIONS_A_STEP: f64 = 30.0;
const COMPARISONS_A_STEP: f64 = 8.0;
/// Spaces that have more ordered numbers than this are compared pair by pair.
const MOST_SORTED_NUMBERS: usize = 2;
/// A search that ends within so many steps is left alone.
const HEAD_START: f64 = 100_000.0;

/// The rival's steps for each of the other's: where the derivation gives levels little to go on, and where it gives much.
const LEADING: f64 = 12.0;
const TRAILING: f64 = 0.015;
/// Spaces that are told apart by a set of no more members than this are few enough for an even share.
const FEW_MEMBERS: usize = 15;
const EVEN: f64 = 1.0;
/// Once the search by levels has made so many steps, a trailing share doubles after each so many more, until it is even.
const PATIENCE: f64 = 1.2e8;
const STEPS_TO_DOUBLE: f64 = 1.2e7;
/// A narrow frontier is sure to end, so its steps count for only this much of that.
const WHEN_NARROW: f64 = 0.05;
/// But it may take long, and is no sign that the rival will.
const BESIDE_NARROW: f64 = 0.04;

/// A frontier that can get no wider than this is soon gone through.
const NARROW: f64 = 3e5;
/// The rules that keep a frontier far narrower than its count of states suggests.
const THINNING: [Rule; 6] =
    [Rule::LookAhead, Rule::Precedence, Rule::Swaps, Rule::Covering, Rule::FreeMoves, Rule::Refill];

pub(super) struct Share {
    /// Which of the two the derivation favours.
    favours: Outlook,
    /// Whether the rival has had a fair trial, and still has the worse bound.
    pub is_behind: bool,
    /// Whether its bound is next to the best cost.
    pub is_close: bool,
    has_few_sets: bool,
    steps_a_space: f64,
    /// The share of the frontier that each subspace is compared with.
    crowding: f64,
    /// The steps that the search by levels has made.
    steps: f64,
}

/// The type of each value by which spaces are compared, and which way it is better.
fn compared(derivation: &Derivation) -> impl Iterator<Item = (Type, Direction)> {
    (0..).zip(&derivation.dominance).filter_map(|(number, own)| Some((derivation.theory.var(number).ty, (*own)?)))
}

/// The share of a frontier that a subspace is compared with. It is next to none if a set tells spaces apart, or they can be sorted.
fn crowding(derivation: &Derivation, data: &Data) -> f64 {
    let (same, ordered): (Vec<_>, Vec<_>) = compared(derivation).partition(|own| own.1 == Direction::Same);
    let are_sorted = ordered.len() <= MOST_SORTED_NUMBERS && !ordered.iter().any(|own| own.0.is_set());
    if are_sorted || same.iter().any(|own| own.0.is_set()) {
        return 0.0;
    }
    1.0 / same.iter().filter_map(|own| own.0.dom()).map(|dom| data.size(dom).max(1) as f64).product::<f64>()
}

impl Share {
    pub fn new(derivation: &Derivation, effort: Effort) -> Share {
        let favours = match widest_frontier(derivation, effort.data) {
            Some(most) if most <= NARROW => Outlook::Narrow,
            _ if derivation.facts().any(|fact| THINNING.contains(&fact.rule)) => Outlook::Thinned,
            _ => Outlook::Branching,
        };
        let is_favoured = favours == Outlook::Branching;
        let is_small = |ty: Type| ty.is_set() && ty.dom().is_some_and(|dom| effort.data.size(dom) <= FEW_MEMBERS);
        Share {
            favours,
            is_behind: false,
            is_close: false,
            has_few_sets: compared(derivation).any(|(ty, direction)| direction == Direction::Same && is_small(ty)),
            // The counts are the most that could be. Where levels are favoured, it is better to err the other way.
            steps_a_space: STEPS_A_SPACE + if is_favoured { effort.of_split() / OPERATIONS_A_STEP } else { 0.0 },
            crowding: crowding(derivation, effort.data),
            steps: 0.0,
        }
    }

    pub fn outlook(&self) -> Outlook {
        if self.is_behind && self.favours == Outlook::Branching { Outlook::Open } else { self.favours }
    }

    pub fn leads(&self) -> bool {
        self.outlook() == Outlook::Branching
    }

    /// The steps that the rival may make for one level.
    pub fn earned_by(&mut self, level: &LevelStats) -> u64 {
        let compared = self.crowding * (level.generated - level.dominated) as f64;
        let steps_a_subspace = STEPS_A_SUBSPACE + compared / COMPARISONS_A_STEP;
        let steps = level.width as f64 * self.steps_a_space + level.generated as f64 * steps_a_subspace;
        self.steps += steps;
        let rising = |steps: f64| (TRAILING * ((steps - PATIENCE) / STEPS_TO_DOUBLE).exp2()).clamp(TRAILING, EVEN);
        let share = match self.favours {
            _ if self.is_behind => TRAILING,
            Outlook::Branching if self.has_few_sets => EVEN,
            Outlook::Branching => LEADING,
            _ if self.is_close => EVEN,
            Outlook::Narrow => rising(self.steps * WHEN_NARROW).max(BESIDE_NARROW),
            _ => rising(self.steps),
        };
        (steps.min(self.steps - HEAD_START) * share) as u64
    }
}
