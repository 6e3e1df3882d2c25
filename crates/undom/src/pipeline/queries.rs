//! Many routes in one graph: the derivation and the packed arcs are kept, for as long as only the route's ends change.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use undom_search::Status;

use super::packed::{self, Sums};
use super::{Clock, Watch, greedy, plan_in_time};
use crate::answer::{Answer, Stats};
use crate::data::{Cells, Data};
use crate::derive::greedy::{Choice, Labels, Strategy};
use crate::diagnostic::Result;
use crate::options::Options;
use crate::plan::Algorithm;
use crate::prover::Ranges;
use crate::rules::{Rule, Rules};
use crate::spec::{Shape, Specification, Unknown};
use crate::term::{Op, TableId, Term};

/// What the queries on one problem share.
#[derive(Default)]
pub(crate) struct Queries {
    kept: Mutex<Option<Arc<Kept>>>,
    /// Whether the spec has turned out not to be solved by settling labels.
    is_of_no_use: AtomicBool,
}

/// A closest-first strategy, and the data that it was derived on.
struct Kept {
    labels: Labels,
    ranges: Mutex<Ranges>,
    rules: Rules,
    data: Data,
    /// The givens that nothing reads but the ends of the route.
    ends: Vec<TableId>,
    sums: Option<Box<dyn Sums>>,
    /// Turning the arcs round costs more than one search does.
    is_used: AtomicBool,
}

impl Queries {
    /// As [`super::solve`].
    pub fn solve(&self, spec: &Specification, data: Data, options: &Options, started: Instant) -> Result<Answer> {
        // The general way says best what an error comes from, and may do without it.
        match self.by_what_is_kept(spec, &data, options, started) {
            Some(answer) => Ok(answer),
            None => super::solve(spec, data, options, started),
        }
    }

    fn by_what_is_kept(
        &self,
        spec: &Specification,
        given: &Data,
        options: &Options,
        started: Instant,
    ) -> Option<Answer> {
        let is_plain =
            options.takes_turns(spec) && options.survey.is_none() && options.initial.is_none() && !options.reports;
        if !is_plain || !spec.later_costs.is_empty() || self.is_of_no_use.load(Relaxed) {
            return None;
        }
        let (watch, mut clock) = (Watch::new(options, options.deadline(started)), Clock::start());
        let shelf = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let known = shelf().clone().filter(|kept| kept.rules == options.rules && kept.serves(given));
        let mut stats = Stats::default();
        let kept = match known {
            Some(kept) => kept,
            None => {
                let made = Kept::new(spec, given.clone(), options, &watch).map(Arc::new);
                self.is_of_no_use.store(made.is_none() && !watch.must_stop(), Relaxed);
                stats.seconds.derive = clock.lap();
                shelf().insert(made?).clone()
            }
        };
        let mut data = kept.data.clone();
        kept.ends.iter().for_each(|&end| data.share_cells(end, given));
        data.interrupt = Some(watch.interrupt());
        let ranges = kept.ranges.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let strategy = Strategy::new(Choice::Closest(Box::new(kept.labels.clone())), ranges, Vec::new(), String::new());
        let mut answer = Answer::new(spec, given.clone(), Status::Unknown, strategy.schema(), stats);
        let from_both_ends = kept.is_used.swap(true, Relaxed) && options.rules.has(Rule::BothEnds);
        match &kept.sums {
            Some(sums) => greedy::by_sums(&strategy, &**sums, from_both_ends, &data, &mut answer),
            None => greedy::by_kernel(&strategy, data, options, &watch, &mut answer),
        }
        .ok()?;
        answer.lists_solutions = options.solutions.is_some();
        options.on_solution.iter().filter(|_| answer.cost.is_some()).for_each(|observer| observer(&answer));
        Some(answer)
    }
}

impl Kept {
    fn new(spec: &Specification, mut data: Data, options: &Options, watch: &Arc<Watch>) -> Option<Kept> {
        let Unknown::Result { shape: Shape::Route { from, to, .. }, .. } = &spec.unknown else { return None };
        let Algorithm::Greedy(strategy) = plan_in_time(spec, &mut data, options, watch).ok()??.algorithm else {
            return None;
        };
        // Where labels are corrected, the derivation has searched from the target.
        let Choice::Closest(labels) = strategy.choice else { return None };
        if labels.rise.is_none() || !strategy.restores.is_empty() {
            return None;
        }
        let reads = |term: &Term, table: TableId| term.find(&|part| part.op == Op::Lookup(table)).is_some();
        let is_an_end = |&table: &TableId| {
            [from, to].iter().any(|end| end.op == Op::Lookup(table) && end.args.is_empty())
                && !spec.requires.iter().chain([&spec.cost]).any(|line| reads(line, table))
        };
        let ends = (0..spec.signature.tables.len()).map(TableId).filter(is_an_end).collect();
        let sums = options.rules.has(Rule::PackedArcs).then(|| packed::sums(&labels, &data)).flatten();
        data.interrupt = None;
        let (ranges, rules) = (Mutex::new(strategy.ranges), options.rules);
        (!watch.must_stop()).then(|| Kept { labels: *labels, ranges, rules, data, ends, sums, is_used: false.into() })
    }

    /// Whether the data differs from its own in the ends at most.
    fn serves(&self, given: &Data) -> bool {
        let is_same = |(own, other): (&Arc<Cells>, &Arc<Cells>)| Arc::ptr_eq(own, other) || own == other;
        let mut tables = self.data.cells.iter().zip(&given.cells).enumerate();
        self.data.sizes.starts_with(&given.sizes)
            && tables.all(|(id, both)| self.ends.contains(&TableId(id)) || is_same(both))
    }
}
