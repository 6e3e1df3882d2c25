//! What a person should read first: each thing said once, and the one line most worth changing.

use super::Explanation;
use crate::diagnostic::Span;
use crate::prover::{Fact, Obstacle, Step};
use crate::rules::Rule;
use crate::spec::Unknown;

/// Of the facts or obstacles that one rule has for one line, so many are shown.
const MOST_ALIKE: usize = 2;
/// The same, of the steps of one proof.
const MOST_STEPS: usize = 12;

/// Something to show, and how many more like it are left out behind it.
pub(super) struct Shown<'a, T> {
    pub first: &'a T,
    pub more: usize,
}

impl<T> Shown<'_, T> {
    /// The end of its sentence.
    pub fn rest(&self) -> String {
        if self.more == 0 { String::new() } else { format!(" (and {} more like it)", self.more) }
    }
}

impl Shown<'_, Fact> {
    /// Whether it says more than how the spec is read.
    pub fn discards(&self) -> bool {
        !matches!(self.first.rule, Rule::Lifting | Rule::NormalForm)
    }
}

/// The first few of each kind, in their order.
fn first_of_each<'a, T, K: PartialEq>(
    all: impl IntoIterator<Item = &'a T>,
    kind: impl Fn(&T) -> K,
) -> Vec<Shown<'a, T>> {
    let mut shown = Vec::<Shown<T>>::new();
    for item in all {
        let own = kind(item);
        let mut alike = shown.iter_mut().filter(|known| kind(known.first) == own);
        match alike.nth(MOST_ALIKE - 1) {
            Some(last) => last.more += 1,
            None => shown.push(Shown { first: item, more: 0 }),
        }
    }
    shown
}

/// The steps of a proof that are shown, and a sentence on the others.
pub(super) fn steps(fact: &Fact) -> (&[Step], Option<String>) {
    let (shown, rest) = fact.steps.split_at(fact.steps.len().min(MOST_STEPS));
    (shown, (!rest.is_empty()).then(|| format!("{} more steps, which `--json` lists.", rest.len())))
}

/// The less, the more it costs. A greedy algorithm is the least likely to be had by a change of wording.
fn harm(obstacle: &Obstacle) -> (bool, usize) {
    const BY_HARM: [Rule; 5] = [Rule::Lifting, Rule::Forgetting, Rule::Cycles, Rule::Dominance, Rule::Bound];
    let last = BY_HARM.len() + usize::from(obstacle.rule == Rule::Greedy);
    (obstacle.advice.is_none(), BY_HARM.iter().position(|&rule| rule == obstacle.rule).unwrap_or(last))
}

impl Explanation {
    /// The facts, but for those that an aggregate written out term by term has made many of.
    pub(super) fn shown_facts(&self) -> Vec<Shown<'_, Fact>> {
        let kind = |fact: &Fact| (fact.rule, fact.steps.last().map(|step| (step.law, step.span)));
        first_of_each(self.facts(), kind)
    }

    /// The same, of these obstacles, without the one that [`Explanation::worst_line`] gives.
    pub(super) fn shown_obstacles<'a>(&self, obstacles: &'a [Obstacle]) -> Vec<Shown<'a, Obstacle>> {
        let worst = self.worst_line().map(|(obstacle, ..)| obstacle).filter(|worst| worst.lines.len() == 1);
        let others = obstacles.iter().filter(|&own| worst.is_none_or(|worst| !std::ptr::eq(own, worst)));
        first_of_each(others, |obstacle| (obstacle.rule, obstacle.lines.last().map(|&(span, _)| span)))
    }

    /// The obstacle that costs most, the part of the spec that it comes from, and what that part does.
    pub(super) fn worst_line(&self) -> Option<(&Obstacle, Span, &str)> {
        // A dynamic program that a law has made small is no loss beside a greedy algorithm.
        let is_small =
            self.facts().iter().any(|fact| matches!(fact.rule, Rule::Forgetting | Rule::OneOrder | Rule::SmallSteps));
        let all = self.obstacles().iter().chain(self.plan.declined());
        let all = all.filter(|obstacle| !is_small || matches!(obstacle.rule, Rule::Lifting | Rule::Forgetting));
        // The `find` is what the user wants, whatever it rules out.
        let find = if let Unknown::Result { span, .. } = self.spec.unknown { Some(span) } else { None };
        let all = all.filter(|obstacle| {
            obstacle.rule != Rule::Greedy || obstacle.lines.iter().all(|&(span, _)| Some(span) != find)
        });
        let placed = all.filter_map(|obstacle| {
            let (span, why) = obstacle.lines.iter().rfind(|(span, _)| span.is_known())?;
            Some((obstacle, *span, why.as_str()))
        });
        placed.min_by_key(|(obstacle, ..)| harm(obstacle))
    }
}
