//! Many answers from one run: the whole front of two costs, or the best route to each target.
//!
//! Where a route need not remember its nodes, one search by labels gives them all. Any other spec is solved again for each.

use std::time::Instant;

use rustc_hash::FxHashSet;
use undom_search::{Search, Status, Survey};

use super::ranked::{no_worse, signed, with_cost};
use super::{Clock, Watch, means, plan_in_time};
use crate::answer::Answer;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::jit::{Compiled, Machine};
use crate::number::Number;
use crate::options::{Method, Options};
use crate::plan::{Algorithm, General};
use crate::prover::Ranges;
use crate::rules::Rule;
use crate::shapes::Listing;
use crate::spec::{Objective, Shape, Specification, Unknown};
use crate::term::{Dom, Op, Term, Type};

/// A limit on the first cost that every modest one meets. It is there to make dominance heed that cost.
const NO_LIMIT: i64 = 1 << 60;

pub(super) fn solve(
    spec: &Specification,
    data: Data,
    options: &Options,
    survey: Survey,
    started: Instant,
) -> Result<Answer> {
    if options.solutions > Some(1) || options.initial.is_some() || options.cluster.is_some() {
        return Err(Error::new(
            "a front, or a route to each target, cannot go with `solutions`, `initial` or a cluster",
        ));
    }
    let run = Run { spec, data, options: options.for_a_part(), started };
    let mut answer = if survey == Survey::Front { run.front() } else { run.each_target() }?;
    answer.lists_solutions = true;
    answer.note_unsaved(options);
    options.on_solution.iter().filter(|_| answer.cost.is_some()).for_each(|observer| observer(&answer));
    Ok(answer)
}

struct Run<'a> {
    spec: &'a Specification,
    data: Data,
    options: Options,
    started: Instant,
}

impl Run<'_> {
    fn front(&self) -> Result<Answer> {
        let [first, second] = &self.spec.objectives()[..] else {
            let error = Error::at(self.spec.cost.span, "a front needs two costs");
            return Err(error.hint("write `minimize a then minimize b`"));
        };
        if let Some(answer) = self.front_by_labels(first, second)? {
            return Ok(answer);
        }
        let (mut parts, mut held) = (Vec::new(), self.spec.clone());
        loop {
            let found = super::solve(&held, self.data.clone(), &self.options, self.started)?;
            let reached = found.costs().get(1).copied().filter(|_| found.status == Status::Optimal);
            parts.push(found);
            let Some(reached) = reached else { return self.gathered(parts) };
            let opposite = Objective { cost: second.cost.clone(), maximize: !second.maximize };
            held.requires =
                [&self.spec.requires[..], &[(!&no_worse(&opposite, reached)).at(second.cost.span)]].concat();
        }
    }

    fn front_by_labels(&self, first: &Objective, second: &Objective) -> Result<Option<Answer>> {
        let (first, limit) = (signed(first), Term::number(NO_LIMIT, first.cost.ty));
        if !Ranges::new(&self.data).of(&first).is_surely_modest() {
            return Ok(None);
        }
        let mut limited = with_cost(self.spec, second.clone());
        limited.requires.push(first.le(&limit).at(first.span));
        let answer = self.by_labels(&limited, Survey::Front, &|plan, data| {
            let theory = &plan.derivation.theory;
            let mut limiting = theory.terms().filter(|term| term.find(&|part| *part == limit).is_some());
            let [value, _] =
                limiting.next()?.args_of(Op::Le).filter(|[_, own]| *own == limit && limiting.next().is_none())?;
            let is_a_goal = theory.goal.iter().any(|goal| goal.args.first() == Some(value));
            Some([plan.derivation.least_at_a_goal(value, data).filter(|_| is_a_goal)?, value.clone()])
        })?;
        // The search may tell apart values that a rising function, or rounding, makes equal.
        Ok(answer.map(|answer| undominated(answer, second.maximize)))
    }

    fn each_target(&self) -> Result<Answer> {
        let Unknown::Result { var, shape: shape @ Shape::Route { simple, graph, from, to }, span } = &self.spec.unknown
        else {
            let error = Error::new("only a spec that finds one path or one walk has targets");
            return Err(error.hint("write `find route: path in roads from source to roads.nodes`"));
        };
        let ending_at = |target: i64| {
            let to = Term::number(target, Type::Row(graph.nodes)).at(to.span);
            let shape = Shape::Route { simple: *simple, graph: *graph, from: from.clone(), to };
            Specification { unknown: Unknown::Result { var: var.clone(), shape, span: *span }, ..self.spec.clone() }
        };
        let mut eval = Evaluator::new(&self.data);
        let (sources, targets) = (eval.nodes(from)?, eval.nodes(to)?);
        let mut answer = match self.each_by_labels(graph.nodes)? {
            Some(answer) => answer,
            None => self.one_by_one(targets.iter().map(|&target| ending_at(target)))?,
        };
        let routes = answer.candidate.iter().chain(answer.others.iter().map(|(_, route)| route));
        let routes = routes.flat_map(|route| route.values()).map(|route| &route.items()[..]);
        let end = |route: &[i64]| match shape.kind().listing(&mut eval, route) {
            Listing::Stops(_, nodes) => nodes.last().copied(),
            _ => None,
        };
        let reached: FxHashSet<_> = routes.filter(|route| !route.is_empty()).filter_map(end).collect();
        let stays = |node: &&i64| targets.binary_search(node).is_ok() && !reached.contains(node);
        answer.staying = sources.iter().filter(stays).map(|&node| ending_at(node)).collect();
        Ok(answer)
    }

    /// The best route to each target from one search, if that can be had.
    fn each_by_labels(&self, nodes: Dom) -> Result<Option<Answer>> {
        let weighed = super::ranked::weighed(self.spec, &self.data).filter(|_| !self.spec.later_costs.is_empty());
        let one_cost = weighed.as_ref().map_or(self.spec, |weighed| &weighed.spec);
        let by_end = |plan: &General, _: &mut Data| {
            let theory = &plan.derivation.theory;
            let end = theory.vars().into_iter().next().filter(|end| end.ty == Type::Row(nodes))?;
            Some([theory.objective(), end.term().position()])
        };
        if !one_cost.later_costs.is_empty() {
            return Ok(None);
        }
        self.by_labels(one_cost, Survey::Each, &by_end)
    }

    /// The best solution of each of some specs, until a limit comes.
    fn one_by_one(&self, specs: impl Iterator<Item = Specification>) -> Result<Answer> {
        let mut parts = Vec::new();
        for spec in specs {
            parts.push(super::solve(&spec, self.data.clone(), &self.options, self.started)?);
            if parts.last().is_some_and(|last| !matches!(last.status, Status::Optimal | Status::Infeasible)) {
                break;
            }
        }
        self.gathered(parts)
    }

    /// The answer from one search of `spec`, with the two measures that `measures` gives. `None` if it cannot be had so.
    fn by_labels(
        &self,
        spec: &Specification,
        survey: Survey,
        measures: &dyn Fn(&General, &mut Data) -> Option<[Term; 2]>,
    ) -> Result<Option<Answer>> {
        if !matches!(spec.unknown, Unknown::Result { shape: Shape::Route { .. }, .. }) || self.options.method.is_some()
        {
            return Ok(None);
        }
        let rules = self.options.rules.without(Rule::Greedy).without(Rule::Guidance);
        let (options, deadline) = (&Options { rules, ..self.options.clone() }, self.options.deadline(self.started));
        let (watch, mut data, mut clock) = (Watch::new(options, deadline), self.data.clone(), Clock::start());
        let Ok(Some(plan)) = plan_in_time(spec, &mut data, options, &watch) else { return Ok(None) };
        let Algorithm::Search(plan) = plan.algorithm else { return Ok(None) };
        let is_total = |both: &[Term; 2]| both.iter().all(|measure| plan.derivation.ranges.is_total(measure));
        let Some(both) = plan.derivation.theory.revisits.then(|| measures(&plan, &mut data)).flatten().filter(is_total)
        else {
            return Ok(None);
        };
        let mut answer = Answer::stopped(self.spec, self.data.clone());
        (answer.schema, answer.stats.seconds.derive) =
            (Method::Search(undom_search::Schema::BestFirst).name(), clock.lap());
        let kernel = crate::refine::refine_measuring(&plan.derivation, &plan.choices, &mut data, rules, &both);
        if kernel.packing.layout == kernel.packing.layout.negative_cycles() {
            return Ok(None);
        }
        let memory = means::memory(options);
        let compiled = Machine::compile(&kernel, &data, &options.compiled)
            .and_then(|machine| Compiled::new(machine, kernel.packing.layout, None, memory));
        let Ok(theory) = compiled else { return Ok(None) };
        watch.hand_over();
        answer.stats.seconds.compile = clock.lap();
        let mut search = deadline.into_iter().fold(Search::new(plan.schema).memory_limit(memory), Search::deadline);
        search = options.stop.iter().fold(search, |search, flag| search.stop_on(flag));
        // An error may be one that the spec would not have met, which a search for one solution can tell.
        let Ok(outcome) = search.survey(&theory, survey, &|space, cost| theory.measure(space, cost)) else {
            return Ok(None);
        };
        answer.count(outcome.stats);
        answer.stats.seconds.search = clock.lap();
        for found in outcome.best.iter().chain(&outcome.others) {
            let candidate = plan.candidate(&data, &found.choices)?;
            answer.others.push((answer.verify(&candidate, None)?, candidate));
        }
        answer
            .notes
            .extend(outcome.out_of_memory.then(|| "The labels do not fit in memory, so the list is not whole.".into()));
        answer.stats.seconds.check = clock.lap();
        Ok(Some(in_order(answer, matches!(outcome.status, Status::Optimal | Status::Infeasible))))
    }

    /// One answer from those to the parts of the problem.
    fn gathered(&self, mut parts: Vec<Answer>) -> Result<Answer> {
        if let Some(unbounded) = parts.pop_if(|last| last.status == Status::Unbounded) {
            return Ok(Answer { spec: self.spec.clone(), ..unbounded });
        }
        let mut answer = Answer::stopped(self.spec, self.data.clone());
        answer.schema = parts.first().map_or(answer.schema, |first| first.schema);
        let is_whole = parts.iter().all(Answer::is_settled);
        for part in parts {
            answer.add_work_of(&part);
            if let Some(candidate) = part.candidate {
                answer.others.push((answer.verify(&candidate, None)?, candidate));
            }
        }
        Ok(in_order(answer, is_whole))
    }
}

/// Sorts the list by cost, and takes its first as the solution.
fn in_order(mut answer: Answer, is_whole: bool) -> Answer {
    let maximize = answer.spec.maximize;
    answer.others.sort_by(|a, b| a.0.ranking(b.0, maximize));
    (answer.cost, answer.candidate) = (!answer.others.is_empty()).then(|| answer.others.remove(0)).unzip();
    (answer.status, answer.bound) = match (answer.cost, is_whole) {
        (Some(cost), true) => (Status::Optimal, Some(cost)),
        (Some(_), false) => (Status::Feasible, None),
        (None, true) => (Status::Infeasible, None),
        (None, false) => (Status::Unknown, None),
    };
    answer
}

/// Drops each solution that another is as good as in both costs.
fn undominated(mut answer: Answer, maximizes_second: bool) -> Answer {
    let (is_whole, maximize) = (answer.is_settled(), answer.spec.maximize);
    let listed = answer.cost.zip(answer.candidate.take()).into_iter().chain(std::mem::take(&mut answer.others));
    let mut all: Vec<_> = listed.map(|(cost, candidate)| (answer.costs_of(cost, &candidate), candidate)).collect();
    all.sort_by(|(a, _), (b, _)| a[0].ranking(b[0], maximize).then(a[1].ranking(b[1], maximizes_second)));
    let mut best: Option<Number> = None;
    for (costs, candidate) in all {
        if best.is_none_or(|best| costs[1].is_better(best, maximizes_second)) {
            best = Some(costs[1]);
            answer.others.push((costs[0], candidate));
        }
    }
    in_order(answer, is_whole)
}
