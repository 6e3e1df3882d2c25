//! The least solution of requirements that only push values up.
//!
//! Premises: each requirement on a map either puts one value at or above a term that rises with the
//! others, or is only helped by lesser values; and the cost never falls as a value rises. Start every value at
//! its least, and push until nothing moves. No solution has a lesser value anywhere, by induction on the
//! pushes. So this one is best, and if it breaks a requirement, all do. For start times it is the critical
//! path method; for stages of a pipeline, or levels of a graph, the longest path. All holds upside down as well.

use super::{Attempt, Choice, Strategy, obstacle};
use crate::data::Data;
use crate::diagnostic::Span;
use crate::normal::{Nest, row_read, rows_read};
use crate::prover::{Demands, Direction, Fact, Premise, Ranges, laws, prove};
use crate::rules::Rule;
use crate::term::{Interval, Linear, Op, Reduce, Term, Type, Var};

const ARGUMENT: &str = "least-solution";

/// For each turn of some loops: the value of `row` is at least `floor`, or at most that if they are pushed down.
pub(crate) struct Push {
    pub nest: Nest,
    pub row: Term,
    pub floor: Term,
    /// The set of the rows that `floor` reads.
    pub reads: Term,
}

pub(crate) struct Pushes {
    pub result: Var,
    pub from: Term,
    /// Where every value starts, and what it may not pass.
    pub start: Term,
    pub limit: Term,
    pub direction: Direction,
    pub pushes: Vec<Push>,
    /// Whether each floor is one value plus a constant, so that a circle which pushes once pushes for ever.
    pub are_differences: bool,
}

struct Argument<'a> {
    z: &'a Var,
    to: &'a Term,
    ranges: Ranges,
    /// The way in which values are pushed.
    direction: Direction,
    fact: Fact,
}

impl Argument<'_> {
    /// Whether a term goes one way, or stays, when the values are held back.
    fn when_held_back(&mut self, term: &Term, way: Direction, why: &str) -> bool {
        let mut reads = Vec::new();
        let blind = term.rewrite(&mut |part| {
            reads.push(row_read(part, self.z).map(|_| Var::new(&self.z.name, Type::Int))?);
            reads.last().map(Var::term)
        });
        reads.iter().for_each(|read| self.ranges.enter(read, self.ranges.of(self.to)));
        self.ranges.open_all(&blind);
        let mut demands = Demands::on(&reads);
        let proof = prove(&self.ranges, &blind, way, &mut demands);
        let holds = !blind.mentions(self.z) && demands.are_met_by(&vec![Some(self.direction.flip()); reads.len()]);
        if holds && !reads.is_empty() {
            self.fact.step(laws::LEAST_SOLUTION, term.span, why, vec![Premise::Moves(demands.relation.into(), proof)]);
        }
        holds
    }

    /// The row and the floor of `floor <= z[row]`, where the floor may be infinite.
    fn bare(&self, comparison: &Term) -> Option<(Term, Term)> {
        let [low, high] = comparison.args_of(Op::Le)?;
        let (value, floor) = if self.direction == Direction::Up { (high, low) } else { (low, high) };
        Some((row_read(value, self.z)?.clone(), floor.clone()))
    }

    /// The same, of a comparison that can be brought into that form.
    fn rearranged(&self, comparison: &Term) -> Option<(Term, Term)> {
        // Where the values have no end, the evaluator stops at an overflow.
        let values = self.ranges.of(self.to);
        self.ranges.enter(
            self.z,
            if self.to.args[1].op == Op::Infinity(true) { Interval::new(values.lo, values.lo) } else { values },
        );
        let (mut slack, sign) = (self.ranges.slack(comparison)?, if self.direction == Direction::Up { 1 } else { -1 });
        let at = slack.parts.iter().position(|(part, factor)| *factor == sign && row_read(part, self.z).is_some())?;
        let row = row_read(&slack.parts.remove(at).0, self.z)?.clone();
        Some((row, if sign > 0 { Linear::default().minus(&slack) } else { slack }.term()?))
    }

    /// A comparison as a floor under one value.
    fn push(&mut self, nest: &Nest, comparison: &Term) -> Option<Push> {
        let (row, floor) = self.bare(comparison).or_else(|| self.rearranged(comparison))?;
        let floor = floor.at(comparison.span);
        let reads = rows_read(&floor, self.z)?;
        let is_monotone = self.when_held_back(
            &floor,
            self.direction.flip(),
            "this pushes one value, and no less as others are pushed",
        );
        is_monotone.then(|| Push { nest: nest.clone(), row, floor, reads })
    }

    /// The pushes of a requirement, or the part of it that is neither a push nor helped by holding back.
    fn pushes(&mut self, condition: &Term, outer: &Nest, found: &mut Vec<Push>) -> Result<(), Span> {
        let inner =
            Nest::of(condition, self.z, self.to).filter(|nest| nest.how == Reduce::All && condition.mentions(self.z));
        if let Some(mut nest) = inner {
            nest.loops.splice(..0, outer.loops.iter().cloned());
            nest.loops.iter().for_each(|own| self.ranges.enter(&own.var, self.ranges.of(&own.over)));
            return nest.body.conjuncts().iter().try_for_each(|part| self.pushes(part, &nest, found));
        }
        if let Some([a, b]) = condition.args_of(Op::Eq).filter(|[a, _]| a.ty == Type::Int) {
            return [a.le(b), b.le(a)].iter().try_for_each(|half| self.pushes(&half.at(condition.span), outer, found));
        }
        if !self.when_held_back(condition, Direction::Up, "this is only helped by holding values back") {
            found.push(self.push(outer, condition).ok_or(condition.span)?);
        }
        Ok(())
    }
}

/// `cost` is what is minimised.
pub(super) fn derive(
    z: &Var,
    [from, to]: [&Term; 2],
    requires: &[Term],
    cost: &Term,
    data: &Data,
) -> Attempt<Strategy> {
    let [least, most] = to.args_of(Op::Range).filter(|_| !data.lacks(to) && !data.lacks(from)).ok_or(None)?;
    let mut nearest = None;
    for (direction, start, limit, word) in
        [(Direction::Up, least, most, "least"), (Direction::Down, most, least, "greatest")]
    {
        let statement =
            format!("The requirements only push `{}` one way, so its {word} solution dominates all others.", z.name);
        let mut argument =
            Argument { z, to, ranges: Ranges::new(data), direction, fact: Fact::new(Rule::LeastSolution, statement) };
        if start.op == Op::Infinity(true)
            || !argument.when_held_back(cost, Direction::Down, "the cost is best when no value is pushed")
        {
            continue;
        }
        let (mut pushes, outside) = (Vec::new(), Nest { how: Reduce::All, loops: Vec::new(), body: Term::bool(true) });
        if let Err(span) = requires.iter().try_for_each(|condition| argument.pushes(condition, &outside, &mut pushes)) {
            nearest = nearest.or(obstacle(ARGUMENT, span, "can be met in more ways than by pushing one value")
                .filter(|_| !pushes.is_empty()));
            continue;
        }
        if pushes.iter().all(|push| !push.floor.mentions(z)) {
            continue;
        }
        let is_difference = |push: &Push| {
            let floor = Linear::of(&push.floor);
            let mut reading = floor.parts.iter().filter(|(part, _)| part.mentions(z));
            reading.next().is_none_or(|(part, factor)| *factor == 1 && row_read(part, z).is_some())
                && reading.next().is_none()
        };
        let (are_differences, result) = (pushes.iter().all(is_difference), z.clone());
        let pushes = Pushes {
            result,
            from: from.clone(),
            start: start.clone(),
            limit: limit.clone(),
            direction,
            pushes,
            are_differences,
        };
        let summary = format!(
            "Start every value at its {word}, and push each as far as the requirements ask, until none moves (as in the critical \
             path method). O(n + m) for m requirements that form no circle, and otherwise a sweep of them for each round."
        );
        return Ok(Strategy::new(Choice::Least(Box::new(pushes)), argument.ranges, vec![argument.fact], summary));
    }
    Err(nearest)
}
