//! Runs a greedy strategy, and reads its result back.

use undom_search::{GreedySearch, Status};

use super::packed::{self, Found, Sums};
use super::{Clock, Options, Watch, least, tabled};
use crate::answer::Answer;
use crate::bits;
use crate::data::{Arcs, Data};
use crate::derive::greedy::{Choice, Growth, Labels, Strategy};
use crate::diagnostic::Error;
use crate::eval::Evaluator;
use crate::jit::{CompiledGreedy, Halt, Machine};
use crate::normal::Restore;
use crate::number::Number;
use crate::options::Method;
use crate::refine::greedy::{NO_ARC, Record, refine};
use crate::rules::Rule;
use crate::shapes::{Candidate, Judgement};
use crate::spec::{Shape, Unknown};
use crate::value::Value;

/// Why a greedy run leaves the problem to exact search.
pub(super) enum Retreat {
    Failed(Error),
    /// A cycle lowers the cost, and the result is not a walk that could go round it.
    Cycle,
}

impl From<Error> for Retreat {
    fn from(error: Error) -> Self {
        Retreat::Failed(error)
    }
}

/// Fills in `answer`, which comes with the status `Unknown`.
pub(super) fn run(
    strategy: &Strategy,
    data: Data,
    options: &Options,
    watch: &Watch,
    answer: &mut Answer,
) -> Result<(), Retreat> {
    let (mut clock, rules) = (Clock::start(), options.rules);
    let contracts = rules.has(Rule::Contraction) && options.method != Some(Method::Greedy(Some(Growth::Forest)));
    let found = match &strategy.choice {
        Choice::Least(pushes) => {
            let result;
            (result, answer.stats.expanded) = least::run(pushes, &data)?;
            result.map(Candidate::Result)
        }
        Choice::Joined(joining) => tabled::joined(joining, &data)?,
        Choice::Augmented(flow) => tabled::augmented(flow, &data)?,
        Choice::LeastKey(scan) if contracts && let Some(taken) = packed::forest(scan, &strategy.ranges, &data) => {
            let (taken, edges) = (taken?, scan.element.ty.dom().map_or(0, |edges| data.size(edges)));
            (answer.stats.expanded, answer.stats.widest_frontier) = (taken.len() as u64, 1);
            answer.stats.seconds.search += clock.lap();
            let forest = set_of(edges, taken.into_iter().map(|edge| edge as usize));
            return judge(strategy, Some(Candidate::Result(forest)), answer);
        }
        Choice::Closest(labels)
            if rules.has(Rule::PackedArcs)
                && data.size(labels.arcs.dom) >= packed::LEAST_ARCS
                && let Some(sums) = packed::sums(labels, &data) =>
        {
            answer.stats.seconds.index += clock.lap();
            return by_sums(strategy, &*sums, false, &data, answer);
        }
        _ => return by_kernel(strategy, data, options, watch, answer),
    };
    answer.stats.seconds.search += clock.lap();
    judge(strategy, found, answer)
}

/// Runs a closest-first strategy on packed arcs.
pub(super) fn by_sums(
    strategy: &Strategy,
    sums: &dyn Sums,
    from_both_ends: bool,
    data: &Data,
    answer: &mut Answer,
) -> Result<(), Retreat> {
    let (mut clock, Choice::Closest(labels)) = (Clock::start(), &strategy.choice) else {
        unreachable!("only labels are packed")
    };
    let (found, extended) = sums.search(labels, data, from_both_ends)?;
    (answer.stats.expanded, answer.stats.widest_frontier) = (extended as u64, 1);
    answer.stats.seconds.search += clock.lap();
    let result = match found {
        Found::Tree(arcs_in) => Some(tree(&labels.arcs, data, &arcs_in)),
        Found::Route(way) => way.map(|way| route(&labels.arcs, data, way)),
    };
    judge(strategy, result.map(Candidate::Result), answer)
}

/// Compiles a strategy, and runs it.
pub(super) fn by_kernel(
    strategy: &Strategy,
    mut data: Data,
    options: &Options,
    watch: &Watch,
    answer: &mut Answer,
) -> Result<(), Retreat> {
    let mut clock = Clock::start();
    let kernel = refine(strategy, &mut data, options.rules);
    let machine = Machine::compile(&kernel.kernel, &data, &options.compiled)?;
    watch.hand_over();
    answer.stats.seconds.compile = clock.lap();

    let choices = match &strategy.choice {
        Choice::LeastKey(scan) => scan.element.ty.dom(),
        _ => strategy.arcs().map(|arcs| arcs.graph.nodes),
    };
    let mut theory = CompiledGreedy::new(&machine, &kernel, &data, data.size(choices.expect("rows")), strategy.arcs());
    let mut search = GreedySearch::new();
    if let Some(deadline) = watch.deadline {
        search = search.deadline(deadline);
    }
    if let Some(flag) = &options.stop {
        search = search.stop_on(flag);
    }
    let ended =
        search.run(&mut theory).and_then(|ended| if ended { theory.finish().map(|()| true) } else { Ok(false) });
    let made = theory.session.cells(kernel.made).get(0).word() as usize;
    (answer.stats.expanded, answer.stats.widest_frontier) = (made as u64, 1);
    answer.stats.seconds.search += clock.lap();

    let mut data = data.clone();
    data.interrupt = None;
    let (Record::Subset(table) | Record::Order(table) | Record::Arcs(table)) = kernel.record;
    let record = theory.session.cells(table).narrow();
    let result = match (ended, kernel.record, &strategy.choice) {
        (Err(Halt::Failed(error)), ..) => return Err(Retreat::Failed(error)),
        (Err(Halt::Cycle(node)), _, Choice::Closest(labels)) => return unbounded(labels, &data, record, node, answer),
        (Err(_) | Ok(false), ..) => return Ok(()),
        (_, Record::Subset(_), _) => Some(set_of(record.len(), record[..made].iter().map(|&row| row as usize))),
        (_, Record::Order(_), _) => Some(Value::Seq(record[..made].iter().map(|&row| i64::from(row)).collect())),
        (.., Choice::Closest(labels)) if let Some(target) = &labels.target => {
            let targets = Evaluator::new(&data).nodes(target)?;
            let reached = targets.iter().map(|&node| node as usize).find(|&node| i64::from(record[node]) != NO_ARC);
            reached.map(|target| route(&labels.arcs, &data, back_from(&labels.arcs, &data, record, target)))
        }
        _ => Some(tree(strategy.arcs().expect("arcs were recorded"), &data, record)),
    };
    judge(strategy, result.map(Candidate::Result), answer)
}

/// Each argument shows that if its result breaks a requirement, so does every other.
fn judge(strategy: &Strategy, found: Option<Candidate>, answer: &mut Answer) -> Result<(), Retreat> {
    let mut clock = Clock::start();
    answer.status = Status::Infeasible;
    let restored = |found| match found {
        Candidate::Result(result) => Candidate::Result(Restore::all(&strategy.restores, result)),
        several => several,
    };
    if let Some(candidate) = found.map(restored)
        && let Judgement::Feasible(cost) = Evaluator::new(&answer.data).judge(&answer.spec, &candidate)?
    {
        (answer.status, answer.candidate) = (Status::Optimal, Some(candidate));
        (answer.cost, answer.bound) = (Some(Number::of(&cost)), Some(Number::of(&cost)));
    }
    answer.stats.seconds.check = clock.lap();
    Ok(())
}

/// Some of so many rows. Bits put them in order faster than a sort does.
fn set_of(size: usize, rows: impl Iterator<Item = usize>) -> Value {
    let mut words = vec![0; bits::words(size)];
    rows.for_each(|row| bits::insert(&mut words, row));
    Value::Set(bits::members(&words).collect())
}

/// The edges of the arcs into the nodes.
fn tree(arcs: &Arcs, data: &Data, arcs_in: &[i32]) -> Value {
    let taken = arcs_in.iter().filter_map(|&arc| usize::try_from(arc).ok());
    let size = data.size(arcs.graph.edges);
    match arcs.edge.map(|edges| data.cells(edges).narrow()) {
        Some(edges) => set_of(size, taken.map(|arc| edges[arc] as usize)),
        None => set_of(size, taken),
    }
}

/// The arcs that lead to a node, from the root or from once round its cycle.
fn back_from(arcs: &Arcs, data: &Data, arc_in: &[i32], last: usize) -> Vec<usize> {
    let into = |node: usize| usize::try_from(arc_in[node]).ok();
    let earlier = |&arc: &usize| Some(arcs.tail(data, arc)).filter(|&tail| tail != last).and_then(into);
    let mut way: Vec<_> = std::iter::successors(into(last), earlier).collect();
    way.reverse();
    way
}

fn route(arcs: &Arcs, data: &Data, way: Vec<usize>) -> Value {
    Value::Seq(way.into_iter().map(|arc| arcs.entry(data, arc)).collect())
}

/// Shows a walk that goes once round the cycle through `node`.
fn unbounded(labels: &Labels, data: &Data, arc_in: &[i32], node: usize, answer: &mut Answer) -> Result<(), Retreat> {
    let (Unknown::Result { shape: Shape::Route { simple: false, .. }, .. }, Some(usable)) =
        (&answer.spec.unknown, &labels.usable)
    else {
        return Err(Retreat::Cycle);
    };
    let (there, cycle) = (usable.way_to(node), back_from(&labels.arcs, data, arc_in, node));
    let steps = there.len()..there.len() + cycle.len();
    let walk = [there, cycle, usable.way_from(node).collect()].concat();
    let candidate = Candidate::Result(route(&labels.arcs, data, walk));
    // What the requirements ask beyond their guards does not depend on the route.
    if let Judgement::Infeasible(..) = Evaluator::new(&answer.data).judge(&answer.spec, &candidate)? {
        answer.status = Status::Infeasible;
        return Ok(());
    }
    answer.status = Status::Unbounded;
    Ok(answer.accept(candidate, None, Some(steps))?)
}
