//! Derives, from a theory and the data, which spaces can be discarded.

mod bounds;
mod budgets;
mod claims;
mod clock;
mod counterexample;
mod covering;
mod dominance;
mod drift;
mod filters;
mod fractional;
mod free;
pub(crate) mod greedy;
mod guidance;
mod idling;
mod induction;
mod lookahead;
mod outlook;
mod potentials;
mod precedence;
mod refill;
mod replay;
mod route;
mod saturation;
mod sequencing;
mod steps;
mod submodular;
mod swaps;

use std::time::Duration;

pub(crate) use guidance::{Guidance, guarded};

use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::lift::Lifted;
use crate::numeric::backward::Reversed;
use crate::prover::{Direction, Fact, Obstacle, Ranges, checker};
use crate::rounding::Runs;
use crate::rules::{Rule, Rules};
use crate::spec::{Move, Shape};
use crate::term::{Dom, TableId, Term};
use crate::theory::Theory;

/// A theory, and all that has been proved of it.
#[derive(Clone)]
pub(crate) struct Derivation {
    pub theory: Theory,
    pub ranges: Ranges,
    /// How each variable of a space must compare with that of a space that it dominates.
    pub dominance: Vec<Option<Direction>>,
    /// Whether a lesser cost outweighs any difference in the ordered numbers.
    pub cost_first: bool,
    /// Conditions on a state that every space with a solution meets.
    pub filters: Vec<Term>,
    /// Terms on a state that no solution in its space costs less than.
    pub bounds: Vec<Term>,
    /// A cost that every solution reaches, when the cost is the greatest step.
    pub floor: Option<Term>,
    /// Orders the spaces that have the same bound, the most promising least. It needs no proof.
    pub guide: Option<Term>,
    /// For a set variable, a term on the state: the members that can still be of use.
    pub propagation: Vec<(usize, Term)>,
    pub narrowing: Option<Narrowing>,
    /// A further guard on the pool's move, which from every state leaves some optimal move. There is
    /// at most one: two rules that each leave one need not leave the same.
    pub move_rule: Option<Term>,
    pub sequencing: Option<sequencing::Sequencing>,
    /// The rows that the moves go through, if they may go through them in any order; and that order.
    pub unordered: Option<Dom>,
    pub order: Option<TableId>,
    /// Whether a subset may be extracted with the rows that are not yet decided left out.
    pub may_stop: bool,
    pub facts: Vec<Fact>,
    pub obstacles: Vec<Obstacle>,
    pub guidance: Guidance,
    /// For each move, a guard that the theory's depth relies on, and that it gets last of all.
    busy: Vec<Term>,
    /// For each filter, bound and rule on moves, the facts that it came with.
    reasons: Vec<(Term, String)>,
    pub route: Option<route::Route>,
    /// The time spent on searches through the data, which counts as search.
    pub searching: Duration,
}

/// The elements of a pool that are not worth trying.
#[derive(Clone)]
pub(crate) struct Narrowing {
    /// Those that wait for another that is left.
    pub waiting: Term,
    /// The guards that say no more than that.
    pub covered: Vec<Term>,
}

impl Derivation {
    /// What a space must meet for a solution to be extracted from it.
    pub fn goal(&self) -> impl Iterator<Item = &Term> {
        self.theory.goal.iter().skip(usize::from(self.may_stop))
    }

    /// The set that the pool's move need try, and the guards that it must still test.
    pub fn offered(&self, taker: &Move) -> (Term, Vec<Term>) {
        let Some(Narrowing { waiting, covered }) = &self.narrowing else {
            return (taker.params[0].1.clone(), taker.guards.clone());
        };
        (
            taker.params[0].1.minus(waiting),
            taker.guards.iter().filter(|guard| !covered.contains(guard)).cloned().collect(),
        )
    }

    /// As far as the greedy arguments need: the cost so far, the ranges and dominance.
    pub fn begin(lifted: &mut Lifted, mut guidance: Guidance, data: &mut Data, rules: Rules) -> Derivation {
        let (mut facts, obstacles) = (std::mem::take(&mut lifted.facts), std::mem::take(&mut lifted.obstacles));
        let mut theory = lifted.theory.compose(lifted.depth(data), data, &mut facts);
        guidance.admit(&mut theory, &lifted.theory);
        let may_idle = lifted.builder.is_none() && rules.has(Rule::Cycles);
        let busy = may_idle.then(|| idling::rule_out(&mut theory, data, &mut facts)).flatten().unwrap_or_default();
        let mut dominance = vec![Some(Direction::Same); theory.state.len()];
        dominance[theory.cost()] = Some(Direction::Down);
        let route = lifted.builder.as_ref().and_then(|builder| {
            let Shape::Route { to, .. } = &builder.shape else { return None };
            let (target, visited) = (Some(to.clone()), builder.visited.clone());
            Some(route::Route { arcs: builder.arcs.clone()?, target, visited, usable: None, swept: None })
        });
        let depth = theory.depth;
        let mut derivation = Derivation {
            theory,
            ranges: Ranges::new(data),
            dominance,
            cost_first: false,
            filters: Vec::new(),
            bounds: Vec::new(),
            floor: None,
            guide: None,
            propagation: Vec::new(),
            narrowing: None,
            move_rule: None,
            sequencing: None,
            unordered: lifted
                .builder
                .as_ref()
                .filter(|builder| builder.by_rows() && builder.commutes)
                .map(|builder| builder.dom),
            order: None,
            may_stop: lifted.may_stop(),
            facts,
            obstacles,
            guidance,
            busy,
            reasons: Vec::new(),
            route,
            searching: Duration::ZERO,
        };
        derivation.settle(data, depth);
        if rules.has(Rule::Dominance) {
            dominance::derive(&mut derivation, data);
        }
        derivation
    }

    /// Derives the rest, and has all the proofs checked.
    pub fn finish(&mut self, data: &mut Data, rules: Rules) -> Result<()> {
        route::restrict(self, data);
        if rules.has(Rule::Cycles) && rules.has(Rule::Dominance) && !self.guidance.breaks_ties(self) {
            route::cycles(self, data);
        }
        if self.theory.depth.is_none() {
            saturation::derive(self, data);
        }
        type Pass = fn(&mut Derivation, &mut Data);
        let schedule: [(Rule, Pass); 10] = [
            (Rule::Ordering, fractional::order_rows),
            (Rule::LookAhead, lookahead::derive),
            (Rule::Precedence, precedence::derive),
            (Rule::Filter, filters::derive),
            (Rule::Fractional, fractional::derive),
            (Rule::Bound, bounds::derive),
            (Rule::Refill, refill::derive),
            (Rule::Swaps, swaps::derive),
            (Rule::Covering, covering::derive),
            (Rule::FreeMoves, free::derive),
        ];
        let on_moves = [Rule::Refill, Rule::Swaps, Rule::Covering, Rule::FreeMoves].into_iter();
        let rules = on_moves.filter(|_| self.guidance.breaks_ties(self)).fold(rules, Rules::without);
        self.sequencing = sequencing::Sequencing::new(self, data);
        for (_, pass) in schedule.into_iter().filter(|&(rule, _)| rules.has(rule)) {
            if data.is_interrupted() {
                return Err(Error::stopped());
            }
            let known = self.facts.len();
            pass(self, data);
            self.ranges.learn(data);
            self.note_reasons(known, data);
        }
        guidance::apply(self, data)?;
        self.theory.moves.iter_mut().zip(&self.busy).for_each(|(step, guard)| step.guards.extend(guard.conjuncts()));
        check(&self.facts, &self.ranges, data)
    }

    /// Gives what has no reason yet the facts from number `first` on.
    fn note_reasons(&mut self, first: usize, data: &Data) {
        let own = self.filters.iter().chain(&self.bounds).chain(&self.move_rule);
        let own: Vec<_> = own.filter(|term| self.reason(term).is_none()).cloned().collect();
        for (i, term) in own.into_iter().enumerate() {
            let facts = &self.facts[first..];
            let reason = facts.get(i).or(facts.last()).map(|fact| match fact.rule {
                Rule::Bound => format!("No solution in a space costs less than {}.", data.signature.brief(&term)),
                _ => fact.statement.clone(),
            });
            self.reasons.extend(reason.map(|reason| (term, reason)));
        }
    }

    /// Why a filter, a bound or a guard that was derived holds.
    pub fn reason(&self, term: &Term) -> Option<&str> {
        self.reasons.iter().find(|(known, _)| known == term).map(|(_, reason)| reason.as_str())
    }

    /// A term on the data that covers the rounding in these reals along any run, however they are regrouped.
    pub fn margin(&self, data: &Data, reals: &[&Term]) -> Option<Term> {
        Runs { theory: &self.theory, ranges: &self.ranges, length: self.longest_run(data)? }.margin(data, reals)
    }

    /// The most moves in a run that the search need make, as a term on the data.
    fn longest_run(&self, data: &Data) -> Option<Term> {
        let (theory, depth) = (&self.theory, self.theory.depth?);
        if !data.is_symbolic() {
            return Some(Term::int(depth as i64));
        }
        if let Some(route) = &self.route {
            return Some(data.size_term(route.arcs.graph.nodes));
        }
        let by_pool = theory.only_move().and(theory.pool()).map(|pool| data.size_term(pool.dom));
        by_pool.or_else(|| theory.end_of(theory.var(theory.cursor(data)?.counter)))
    }

    /// Finds the ranges anew, for runs of at most `depth` moves.
    fn settle(&mut self, data: &Data, depth: Option<usize>) {
        (self.theory.depth, self.ranges) = (depth, Ranges::new(data));
        self.ranges.settle_state(&self.theory.state, &self.theory.moves, depth);
        self.theory.terms().for_each(|term| self.ranges.open_all(term));
    }
}

/// Nothing is pruned on a proof that the checker has not replayed.
pub(crate) fn check(facts: &[Fact], ranges: &Ranges, data: &Data) -> Result<()> {
    facts.iter().try_for_each(|fact| {
        checker::check(fact, ranges, data).map_err(|rejection| {
            Error::new(format!("undom made a proof that its checker rejects: {rejection}"))
                .hint(format!("this is a fault in undom; `--without {}` avoids it", fact.rule.name()))
        })
    })
}
