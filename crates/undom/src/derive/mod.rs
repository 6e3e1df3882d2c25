//! Derives, from a theory and the data, which spaces can be discarded.
//!
//! A rule is a function from the [`Derivation`] so far to an [`Outcome`]. It changes nothing, and asks
//! `tables` for what it needs of the data. `schedule` runs the rules of the table in `rules.rs`, and
//! takes in each conclusion that `checker` accepts. docs/rules.md adds a rule from start to end.

mod analysis;
mod bounds;
mod checker;
mod conclusion;
mod departures;
mod dominance;
mod filters;
pub(crate) mod greedy;
mod guidance;
mod idling;
mod moves;
mod replay;
mod reshape;
mod saturation;
mod schedule;

use std::time::Duration;

use analysis::route::Route;
use analysis::sequencing::Sequencing;
pub(crate) use checker::check_facts;
use conclusion::{Conclusion, Finding, MoveRule, Ranking};
pub(crate) use guidance::{Guidance, guarded};
use reshape::Traits;

use crate::data::Data;
use crate::limits::MAX_ROWS;
use crate::prover::{Direction, Fact, Obstacle, Ranges};
use crate::rules::{Rule, Rules};
use crate::spec::Move;
use crate::term::{Dom, TableId, Term};
use crate::theory::{Runs, Theory};

/// A theory, and all that has been proved of it.
#[derive(Clone)]
pub(crate) struct Derivation {
    pub theory: Theory,
    pub ranges: Ranges,
    /// How each variable of a space must compare with that of a space that it dominates.
    pub dominance: Vec<Option<Direction>>,
    /// What is known of the steps between the elements of a pool, or along a route.
    pub sequencing: Option<Sequencing>,
    pub route: Option<Route>,
    /// The rows that the moves go through, if they may go through them in any order.
    pub unordered: Option<Dom>,
    /// Whether a subset may be extracted with the rows that are not yet decided left out.
    pub may_stop: bool,
    pub guidance: Guidance,
    /// What a law that gave it other moves has to say of them.
    pub traits: Traits,
    /// What stands in the way of much pruning; and the premises that other rules have failed on.
    pub obstacles: Vec<Obstacle>,
    pub declined: Vec<Obstacle>,
    findings: Vec<Finding>,
    rules: Rules,
    /// For each move, a guard that the theory's depth relies on, and that it gets last of all.
    busy: Vec<Term>,
}

impl Derivation {
    /// All that was proved, in order. Guidance that stands on no line of the spec has nothing to say.
    pub fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.findings.iter().map(|finding| &finding.proof).filter(|fact| !fact.statement.is_empty())
    }

    /// Takes in a fact that changes the theory or the choice of schema, and has no conclusion of its own.
    pub fn note(&mut self, proof: Fact) {
        self.findings.push(Finding { conclusions: Vec::new(), proof });
    }

    /// Takes in the facts that led to the spec which was lifted.
    pub fn note_first(&mut self, proofs: Vec<Fact>) {
        self.findings.splice(..0, proofs.into_iter().map(|proof| Finding { conclusions: Vec::new(), proof }));
    }

    /// The conclusions that `pick` picks, each with its proof.
    fn concluded<'a, T>(&'a self, pick: impl Fn(&'a Conclusion) -> Option<T>) -> Vec<(T, &'a Fact)> {
        let all = self.findings.iter().flat_map(|finding| finding.conclusions.iter().map(|own| (own, &finding.proof)));
        all.filter_map(|(conclusion, proof)| Some((pick(conclusion)?, proof))).collect()
    }

    fn first<'a, T>(&'a self, pick: impl Fn(&'a Conclusion) -> Option<T>) -> Option<T> {
        self.findings.iter().flat_map(|finding| &finding.conclusions).find_map(pick)
    }

    pub fn filters(&self) -> Vec<(&Term, &Fact)> {
        self.concluded(|own| if let Conclusion::Filter(filter) = own { Some(filter) } else { None })
    }

    /// The user's own come first. They are kept only if not known to be weaker than ours, so are likely to be stronger.
    pub fn bounds(&self) -> Vec<(&Term, &Fact)> {
        let mut bounds = self.concluded(|own| if let Conclusion::Bound(bound) = own { Some(bound) } else { None });
        bounds.sort_by_key(|(_, proof)| proof.rule != Rule::Guidance);
        bounds
    }

    pub fn floor(&self) -> Option<&Term> {
        self.first(|own| if let Conclusion::Floor(floor) = own { Some(floor) } else { None })
    }

    pub fn guide(&self) -> Option<&Term> {
        self.first(|own| if let Conclusion::Guide(guide) = own { Some(guide) } else { None })
    }

    /// The table of the order in which rows are decided, if that is not their own.
    pub fn order(&self) -> Option<TableId> {
        self.first(|own| if let Conclusion::RowOrder(order) = own { Some(*order) } else { None })
    }

    /// Whether a lesser cost outweighs any difference in the ordered numbers.
    pub fn is_cost_first(&self) -> bool {
        self.first(|own| matches!(own, Conclusion::Outweighs(..)).then_some(())).is_some()
    }

    /// For some set variables, the members that can still be of use.
    pub fn propagation(&self) -> Vec<(usize, &Term)> {
        let all = self
            .concluded(|own| if let Conclusion::Propagation(set, useful) = own { Some((*set, useful)) } else { None });
        all.into_iter().map(|(propagation, _)| propagation).collect()
    }

    fn move_rules(&self) -> Vec<(&MoveRule, &Fact)> {
        self.concluded(|own| if let Conclusion::Moves(rule) = own { Some(rule) } else { None })
    }

    /// All the rules on moves as one guard, and the proof of the last.
    pub fn move_rule(&self) -> Option<(Term, &Fact)> {
        let rules = self.move_rules();
        let ranked = rules.iter().filter(|(rule, _)| matches!(rule.ranking, Ranking::Of(_)));
        let guard = rules.iter().fold(Term::all(ranked.map(|(rule, _)| &rule.guard)), |others, (rule, _)| match &rule
            .ranking
        {
            Ranking::Alone { unless } => rule.guard.or(&unless.and(&others)),
            Ranking::Of(_) => others,
        });
        rules.last().map(|&(_, proof)| (guard, proof))
    }

    /// What a space must meet for a solution to be extracted from it.
    pub fn goal(&self) -> impl Iterator<Item = &Term> {
        self.theory.goal.iter().skip(usize::from(self.may_stop))
    }

    /// The set that the pool's move need try, and the guards that it must still test.
    pub fn offered(&self, taker: &Move) -> (Term, Vec<Term>) {
        let (mut over, mut guards) = (taker.params[0].1.clone(), taker.guards.clone());
        for conclusion in self.findings.iter().flat_map(|finding| &finding.conclusions) {
            if let Conclusion::Waiting { elements, covered } = conclusion {
                over = over.minus(elements);
                guards.retain(|guard| !covered.contains(guard));
            }
        }
        (over, guards)
    }

    /// A term on the state that a number will be at least, at any goal to come. `None` if its proof is not accepted.
    pub fn least_at_a_goal(&self, number: &Term, data: &mut Data) -> Option<Term> {
        let mut outlook = analysis::outlook::Outlook::new(self, data, Rule::Bound);
        let bound = outlook.least("first", number, 1).pop().unwrap_or(Term::infinity(false, number.ty));
        let proof = Some(outlook.fact).filter(|proof| !proof.steps.is_empty());
        check_facts(&proof, &self.ranges, data).ok().map(|()| bound)
    }

    /// Why a move has this guard, if the spec did not give it.
    pub fn reason_for(&self, guard: &Term) -> Option<&'static str> {
        self.route.as_ref().and_then(|route| route.reason_for(guard))
    }

    /// The time spent on searches through the data, which counts as search.
    pub fn searching(&self) -> Duration {
        self.route.as_ref().map_or(Duration::ZERO, Route::searching)
    }

    /// A term on the data that covers the rounding in these reals along any run, however they are regrouped.
    pub fn margin(&self, data: &Data, reals: &[&Term]) -> Option<Term> {
        Runs { theory: &self.theory, ranges: &self.ranges, length: self.longest_run(data)? }.margin(data, reals)
    }

    /// The most moves in a run that the search need make, as a term on the data.
    fn longest_run(&self, data: &Data) -> Option<Term> {
        let (theory, depth) = (&self.theory, self.theory.depth?);
        // A depth of this much says only that runs end.
        if depth < MAX_ROWS {
            return Some(Term::int(depth as i64));
        }
        if let Some(route) = &self.route {
            return Some(&Term::int(route.visits as i64) * &data.size_term(route.arcs.graph.nodes));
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
