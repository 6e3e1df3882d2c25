//! Searching backwards from a route's target: which nodes are of use, and the least sums from each.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Handle, call};
use crate::data::{Arcs, Cells, Data};
use crate::numeric::backward::{Reversed, or_zero};
use crate::numeric::certificates;
use crate::term::{Op, TableId, Term, Type, Var};

/// How many entries of an array are swept at once.
const LANES: usize = 4;
/// The cells of a table of 32-bit numbers in one line of the cache.
const LINE: usize = 16;

/// The arcs that can lie on a route from a source to a target.
#[derive(Clone)]
pub(crate) struct WaysToTarget {
    reversed: Handle<Reversed>,
    swept: RefCell<Option<Lanes>>,
    /// The time spent on searches, which counts as search and not as derivation.
    pub elapsed: Cell<Duration>,
}

/// The entries of an array of the arcs that were last swept together, and what came of it.
#[derive(Clone)]
struct Lanes {
    table: TableId,
    first: usize,
    labels: Option<Vec<[f64; LANES]>>,
    is_certified: bool,
}

/// The least sum from each node, and whether its certificate is accepted.
type Distances = (Handle<Vec<f64>>, Handle<bool>);

impl WaysToTarget {
    /// `open` is a condition on an arc, which the others fail.
    pub fn new(data: &mut Data, arcs: &Arcs, open: Option<(Term, Var)>, ends: [&Term; 2]) -> Option<WaysToTarget> {
        let started = Instant::now();
        let (source, target) = (data.row(ends[0])?, data.row(ends[1])?);
        let (first, head) = (data.cells_of(arcs.first)?, data.cells_of(arcs.head)?);
        let reversed = match open.filter(|(open, _)| !open.is_true()).and_then(|(open, arc)| data.each_row(&open, &arc))
        {
            Some(open) => call!(data, backward::Reversed::of_open(&first, &head, &open, source, target)),
            None => call!(data, backward::Reversed::of_all(&first, &head, source, target)),
        };
        Some(WaysToTarget { reversed, swept: RefCell::default(), elapsed: started.elapsed().into() })
    }

    /// The arcs themselves, for showing a cycle.
    pub fn reversed(&self) -> Option<Arc<Reversed>> {
        self.reversed.built().cloned()
    }

    /// For each node, whether it lies on such a route.
    pub fn useful(&self, data: &mut Data) -> Handle<Vec<f64>> {
        call!(data, backward::Reversed::useful(&self.reversed))
    }

    /// For each node, the least sum of an arc's `weight` on the way to the target. `None` if a cycle makes it endless.
    pub fn distances(&self, data: &mut Data, weight: &Term, arc: &Var) -> Option<Distances> {
        let started = Instant::now();
        let distances = self.by_lanes(data, weight, arc).or_else(|| {
            let (weights, is_real) = (data.each_row(weight, arc)?, weight.ty == Type::Real);
            let distances = call!(data, backward::Reversed::distances(&self.reversed, &weights, is_real),
                or "the weights are of modest size, and no cycle has a negative sum")?;
            let verdict = call!(data, certificates::distances(&self.reversed, &weights, &distances));
            Some((distances, verdict))
        });
        self.elapsed.set(self.elapsed.get() + started.elapsed());
        distances
    }

    /// Whether the data shows that no cycle on the way has a negative sum.
    pub fn has_no_negative_cycle(&self, data: &mut Data, weight: &Term, arc: &Var) -> bool {
        data.known && self.distances(data, weight, arc).is_some_and(|(_, verdict)| data.known_or(verdict, false))
    }

    /// The distances for one entry of an array that each arc has, as for one budget of several. Its
    /// neighbours are swept with it, for little more than the price of one.
    fn by_lanes(&self, data: &Data, weight: &Term, arc: &Var) -> Option<Distances> {
        let (&Op::Lookup(table), [row, entry]) = (&weight.op, weight.args.as_slice()) else { return None };
        let (Cells::Narrow(weights), Some(reversed)) = (data.cells(table), self.reversed.built()) else { return None };
        let width = data.size(data.signature.table(table).dims[1]);
        if !data.known || !row.is_var(arc) || !entry.is_closed() || width < LANES || !reversed.is_swept() {
            return None;
        }
        let entry = data.value(entry).ok()?.word() as usize;
        let (mut swept, first) = (self.swept.borrow_mut(), (entry - entry % LANES).min(width - LANES));
        if swept.as_ref().is_none_or(|known| (known.table, known.first) != (table, first)) {
            // A sweep jumps about in the table, which comes into the cache sooner in order.
            (0..weights.len()).step_by(LINE).for_each(|cell| undom_search::prefetch(weights, cell));
            // A graph that is swept is small, so sums of its 32-bit numbers are exact.
            let lanes = |arc: usize| weights[arc * width + first..].first_chunk().expect("a row").map(f64::from);
            let labels = reversed.swept(lanes);
            let is_certified = labels.as_ref().is_some_and(|labels| certificates::labels(reversed, lanes, labels));
            *swept = Some(Lanes { table, first, labels, is_certified });
        }
        let Lanes { labels: Some(labels), is_certified, .. } = swept.as_ref()? else { return None };
        let distances = labels.iter().map(|labels| or_zero(labels[entry - first])).collect();
        Some((Handle::of(distances), Handle::of(*is_certified)))
    }
}
