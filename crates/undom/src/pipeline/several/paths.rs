//! Yen's split of the paths around one: each part follows it up to some node, and leaves it there.
//!
//! A part is the same problem on fewer edges, so it gets the same algorithm. Its bound is the least that the
//! derivation gives any first step aside.

use rustc_hash::FxHashSet;

use super::lawler::Splitter;
use super::{Ranked, Run, is_marked};
use crate::data::{Arcs, Data};
use crate::eval::Evaluator;
use crate::number::Number;
use crate::plan::{Algorithm, General};
use crate::rules::Rule;
use crate::spec::{Shape, Specification, Unknown};
use crate::term::{Reduce, Term, Type, Var};
use crate::value::{Value, forwards};

/// How many steps aside are looked at for a bound. The second rules out a step that is good only for going straight back.
const STEPS_AHEAD: usize = 2;

pub(super) struct Paths<'a> {
    spec: &'a Specification,
    route: &'a Var,
    source: usize,
    arcs: Arcs,
    /// The plan of a search that is not greedy, and so has bounds; and its tables.
    plan: Box<General>,
    data: Data,
}

/// The paths that begin with some arcs, and do not go on by some others.
#[derive(Clone, Default)]
pub(super) struct Part {
    begun: Vec<usize>,
    barred: Vec<usize>,
}

/// What is known of the paths that go on from a state.
#[derive(Clone, Copy)]
enum Prospect {
    None,
    AtBest(Number),
    Unknown,
}

impl<'a> Paths<'a> {
    pub fn new(run: &Run<'a>) -> Option<Self> {
        let Unknown::Result { var, shape: Shape::Route { simple: true, from, to, .. }, .. } = &run.spec.unknown else {
            return None;
        };
        let source = run.data.value(from).ok().filter(|_| !from.ty.is_set() && !to.ty.is_set())?.word() as usize;
        let (plan, data) = run.plan(Some(Rule::Greedy))?;
        let Algorithm::Search(plan) = plan.algorithm else { return None };
        let arcs = plan.derivation.route.as_ref()?.arcs.clone();
        Some(Paths { spec: run.spec, route: var, source, arcs, plan, data })
    }

    /// Whether the search for one path need not remember where it has been, as that for several must.
    pub fn forgets_its_nodes(&self) -> bool {
        self.plan.derivation.theory.revisits
    }

    fn leaving(&self, node: usize) -> std::ops::Range<usize> {
        let first = self.data.cells(self.arcs.first).narrow();
        first[node] as usize..first[node + 1] as usize
    }

    fn head(&self, arc: usize) -> usize {
        self.data.cells(self.arcs.head).narrow()[arc] as usize
    }

    /// The state after an arc, which is left bound. `Ok(None)` if a guard fails.
    fn follow(&self, eval: &mut Evaluator, state: &[Value], arc: usize) -> Result<Option<Vec<Value>>, ()> {
        let (theory, step) = (&self.plan.derivation.theory, &self.plan.derivation.theory.moves[0]);
        theory.state.iter().zip(state).for_each(|(own, value)| eval.bind(&own.var, value.clone()));
        eval.bind(&step.params[0].0, Value::Int(arc as i64));
        if eval.blocked(step).map_err(drop)?.is_some() {
            return Ok(None);
        }
        eval.advance(&theory.state, step).map(Some).map_err(drop)
    }

    /// The prospect of the paths that go on by one of these arcs, to none of the `visited` nodes.
    fn by_any(
        &self,
        eval: &mut Evaluator,
        state: &[Value],
        arcs: &[usize],
        visited: &mut FxHashSet<usize>,
        steps: usize,
    ) -> Prospect {
        let mut best = Prospect::None;
        for &arc in arcs {
            if !visited.insert(self.head(arc)) {
                continue;
            }
            let own = match self.follow(eval, state, arc) {
                Ok(None) => Prospect::None,
                Ok(Some(next)) if steps > 1 && !self.is_at_target(eval) => {
                    self.by_any(eval, &next, &Vec::from_iter(self.leaving(self.head(arc))), visited, steps - 1)
                }
                Ok(Some(_)) => self.prospect(eval),
                Err(()) => Prospect::Unknown,
            };
            visited.remove(&self.head(arc));
            best = match (best, own) {
                (Prospect::AtBest(a), Prospect::AtBest(b)) => {
                    Prospect::AtBest(if b.is_better(a, self.spec.maximize) { b } else { a })
                }
                (Prospect::None, only) | (only, Prospect::None) => only,
                _ => return Prospect::Unknown,
            };
        }
        best
    }

    /// The first goal of a route says that it has arrived.
    fn is_at_target(&self, eval: &mut Evaluator) -> bool {
        self.plan.derivation.theory.goal.first().is_none_or(|arrived| eval.holds(arrived).unwrap_or(true))
    }

    /// What the filters and bounds say of the state that is bound.
    fn prospect(&self, eval: &mut Evaluator) -> Prospect {
        let derivation = &self.plan.derivation;
        if derivation.filters().iter().any(|(filter, _)| matches!(eval.holds(filter), Ok(false))) {
            return Prospect::None;
        }
        let rank =
            |bound: Value| if let Value::Real(real) = bound { undom_search::Cost::rank(real) } else { bound.word() };
        let rank = derivation.bounds().iter().filter_map(|(bound, _)| eval.eval(bound).ok().map(rank)).max();
        rank.and_then(|rank| self.plan.cost(self.spec, &self.data, rank)).map_or(Prospect::Unknown, Prospect::AtBest)
    }
}

impl Splitter for Paths<'_> {
    type Part = Part;
    /// A part, and the arcs of its best path.
    type Family = (Part, Vec<usize>);

    fn split(&self, part: Part, (_, best): &Ranked) -> (Self::Family, Vec<(usize, Option<Number>)>) {
        let mut eval = Evaluator::new(&self.data);
        let first = self.plan.derivation.theory.state.iter().map(|state| eval.eval(&state.initial).ok());
        let mut state: Option<Vec<_>> = first.collect();
        let (mut way, mut members, mut at, mut visited) = (Vec::new(), Vec::new(), self.source, FxHashSet::default());
        for (step, &entry) in best.values()[0].items().iter().enumerate() {
            let is_taken = |&arc: &usize| self.arcs.edge(&self.data, arc) as i64 == forwards(entry);
            let taken = self.leaving(at).find(is_taken).expect("the path has been judged");
            visited.insert(at);
            if step >= part.begun.len() {
                let is_barred = |arc: &usize| *arc == taken || (step == part.begun.len() && part.barred.contains(arc));
                let aside: Vec<_> = self.leaving(at).filter(|arc| !is_barred(arc)).collect();
                let by_state = |state: &Vec<_>| self.by_any(&mut eval, state, &aside, &mut visited, STEPS_AHEAD);
                match state.as_ref().map_or(Prospect::Unknown, by_state) {
                    Prospect::None => {}
                    Prospect::AtBest(bound) => members.push((step, Some(bound))),
                    Prospect::Unknown => members.push((step, None)),
                }
            }
            state = state.and_then(|state| self.follow(&mut eval, &state, taken).ok().flatten());
            at = self.head(taken);
            way.push(taken);
        }
        ((part, way), members)
    }

    fn member(&self, (part, way): &Self::Family, step: usize) -> Part {
        let earlier = part.barred.iter().copied().filter(|_| step == part.begun.len());
        Part { begun: way[..step].to_vec(), barred: earlier.chain([way[step]]).collect() }
    }

    fn requirements(&self, Part { begun, barred }: &Part, data: &mut Data) -> Vec<Term> {
        let (edges, edge_of) = (self.arcs.graph.edges, |arc: usize| self.arcs.edge(&self.data, arc));
        let mut is_open = vec![1; data.size(edges)];
        let aside = begun.iter().flat_map(|&arc| self.leaving(self.arcs.tail(&self.data, arc)));
        aside.chain(barred.iter().copied()).for_each(|arc| is_open[edge_of(arc)] = 0);
        begun.iter().for_each(|&arc| is_open[edge_of(arc)] = 1);
        let edge = Var::new("e", Type::Row(edges));
        vec![Term::over(Reduce::All, &edge, &self.route.term(), &is_marked(data, "is_open", is_open, &edge))]
    }
}
