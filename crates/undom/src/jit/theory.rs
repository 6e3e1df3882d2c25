//! A compiled kernel as a theory that the schemas can run.

use undom_search::{Layout, Subspaces, Theory};

use super::{Fault, Machine};
use crate::diagnostic::{Error, Result};
use crate::record::Recorder;

/// The kernel's functions, in order.
const INITIAL: usize = 0;
const SPLIT: usize = 1;
const EXTRACT: usize = 2;
/// A kernel has one of these two at most.
const TALLY: usize = 3;
const MEASURE: usize = 3;

/// The subspaces of one split may take this part of a thread's memory, or else so many bytes.
const SPLITS_IN_MEMORY: usize = 8;
const LEAST_SPLIT: usize = 1 << 20;
/// Clearing more bytes than this at once would hold up an interrupt.
const MOST_GROWTH: usize = 128 << 20;
const TOO_WIDE: &str = "the subspaces of one space do not fit in memory";

/// Costs are ranks throughout, so one type serves integers and reals.
pub(crate) struct Compiled<'a> {
    machine: Machine<'a>,
    layout: Layout,
    initial: Vec<u64>,
    /// The most subspaces of one space that there is memory for.
    most_rows: usize,
    /// Only if the kernel has a tally.
    pub recorder: Option<&'a Recorder>,
}

impl<'a> Compiled<'a> {
    /// `bytes` is the memory of one thread of the search.
    pub fn new(machine: Machine<'a>, layout: Layout, recorder: Option<&'a Recorder>, bytes: usize) -> Result<Self> {
        let mut initial = vec![0; layout.stride()];
        match machine.call(INITIAL, &[], [0, i64::MAX], &mut initial) {
            Ok(words) => initial.truncate(words),
            Err(Fault::Failed(error)) => return Err(error),
            Err(_) => unreachable!("there is one initial space"),
        }
        let most_rows = (bytes / SPLITS_IN_MEMORY).max(LEAST_SPLIT) / (8 * layout.stride());
        Ok(Compiled { machine, layout, initial, most_rows, recorder })
    }

    /// The ranks of a space's two measures, which the kernel must have, and which cannot fail.
    pub fn measure(&self, space: &[u64], cost: i64) -> [i64; 2] {
        let mut ranks = [0; 2];
        let _ = self.machine.call(MEASURE, space, [cost, 0], &mut ranks);
        ranks.map(|rank| rank as i64)
    }

    /// How many subspaces to make room for, when these were too few.
    #[cold]
    fn more_rows(&self, rows: usize) -> Result<usize> {
        if self.machine.is_interrupted() {
            return Err(Error::stopped());
        }
        if rows >= self.most_rows {
            return Err(Error::new(TOO_WIDE).hint("a larger `--memory-limit` may do"));
        }
        Ok((2 * rows).min(self.most_rows).min(rows + MOST_GROWTH.div_ceil(8 * self.layout.stride())))
    }

    /// An error is left for the split itself to meet.
    #[cold]
    fn tally(&self, recorder: &Recorder, space: &[u64], inputs: [i64; 2]) {
        let mut marks = vec![0; 256];
        loop {
            match self.machine.call(TALLY, space, inputs, &mut marks) {
                Ok(words) => return recorder.count(&marks[..words]),
                Err(Fault::Full) => marks.resize(4 * marks.len(), 0),
                Err(_) => return,
            }
        }
    }
}

impl Theory for Compiled<'_> {
    type Cost = i64;
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn initial(&self, out: &mut Subspaces<i64>) {
        if let [space @ .., cost, bound, _] = self.initial.as_slice() {
            out.push(0, space, *cost as i64, Some(*bound as i64));
        }
    }

    #[inline]
    fn split(&self, space: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<()> {
        let (ceiling, mut rows) = (out.ceiling(), 2);
        if let Some(recorder) = self.recorder {
            self.tally(recorder, space, [cost, ceiling]);
        }
        loop {
            let room = out.spare(rows);
            let offered = room.len();
            match self.machine.call(SPLIT, space, [cost, ceiling], room) {
                Ok(words) => {
                    out.advance(words);
                    return Ok(());
                }
                Err(Fault::Full | Fault::Stopped) => rows = self.more_rows(offered / self.layout.stride())?,
                Err(Fault::Failed(error)) => return Err(error),
            }
        }
    }

    fn lacks_memory(&self, error: &Error) -> bool {
        error.message() == TOO_WIDE
    }

    #[inline]
    fn extract(&self, space: &[u64], cost: i64) -> Result<Option<i64>> {
        let mut whole = [0];
        match self.machine.call(EXTRACT, space, [cost, 0], &mut whole) {
            Ok(words) => Ok((words == 1).then_some(whole[0] as i64)),
            Err(Fault::Failed(error)) => Err(error),
            Err(_) => unreachable!("a space has one cost"),
        }
    }
}
