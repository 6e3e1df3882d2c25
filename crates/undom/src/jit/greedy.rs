//! A compiled kernel as a theory that the greedy schema can run.

use std::cmp::Ordering;
use std::ops::{ControlFlow, Range};

use undom_search::{Greedy, Offers, Queue};

use super::machine::Session;
use super::{Fault, Machine};
use crate::data::{Arcs, Data};
use crate::diagnostic::Error;
use crate::numeric::graph::find_cycle;
use crate::refine::greedy::{GreedyKernel, Record};
use crate::term::TableId;

/// The functions that every kernel begins with.
const INITIAL: usize = 0;
const TAKE: usize = 1;

pub(crate) enum Halt {
    Failed(Error),
    /// The arcs into the nodes have closed a cycle through this node, so the cycle lowers the cost.
    Cycle(usize),
}

pub(crate) struct CompiledGreedy<'a> {
    pub session: Session<'a>,
    kernel: &'a GreedyKernel,
    data: &'a Data,
    /// The schema calls these only if the kernel's queue needs them, and then it has them.
    offer: Option<usize>,
    is_open: Option<usize>,
    tie: Option<usize>,
    /// The most offers that `initial` and `take` can make.
    room: [usize; 2],
    /// The arcs, if labels are corrected and so must be watched for a cycle.
    watched: Option<&'a Arcs>,
    unwatched: usize,
    /// The table of each node's first arc.
    fences: Option<TableId>,
}

impl<'a> CompiledGreedy<'a> {
    /// A choice is one of `choices`, and offers those at the ends of its `arcs`.
    pub fn new(
        machine: &'a Machine<'a>,
        kernel: &'a GreedyKernel,
        data: &'a Data,
        choices: usize,
        arcs: Option<&'a Arcs>,
    ) -> Self {
        let degree = arcs.map_or(0, |arcs| arcs.greatest_degree);
        let watched = arcs.filter(|_| kernel.queue == Queue::first_in_first_out());
        let [offer, is_open, tie] = ["offer", "is_open", "tie"].map(|name| kernel.kernel.function(name));
        CompiledGreedy {
            offer,
            is_open,
            tie,
            session: machine.session(&kernel.kernel.arrays),
            kernel,
            data,
            room: [choices.max(1), degree],
            watched,
            unwatched: 0,
            fences: arcs.map(|arcs| arcs.first),
        }
    }

    #[inline(always)]
    fn run(
        &mut self,
        function: usize,
        inputs: [i64; 2],
        room: usize,
        offers: &mut Offers,
    ) -> Result<ControlFlow<()>, Halt> {
        match self.session.call(function, inputs, offers.spare(room)) {
            Ok(words) => offers.advance(words),
            Err(Fault::Stopped) => return Ok(ControlFlow::Break(())),
            Err(Fault::Failed(error)) => return Err(Halt::Failed(error)),
            Err(Fault::Full) => unreachable!("there is room for every offer"),
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Runs what is left to do once the queue is empty.
    pub fn finish(&mut self) -> Result<(), Halt> {
        match self.kernel.kernel.function("finish") {
            Some(finish) => self.run(finish, [0, 0], 0, &mut Offers::default()).map(drop),
            None => self.watch(),
        }
    }

    #[cold]
    fn watch(&mut self) -> Result<(), Halt> {
        let (Some(arcs), Record::Arcs(arc_in)) = (self.watched, self.kernel.record) else { return Ok(()) };
        let arc_in = self.session.cells(arc_in).narrow();
        let parent = |node: usize| usize::try_from(arc_in[node]).ok().map(|arc| arcs.tail(self.data, arc));
        self.unwatched = 0;
        find_cycle(arc_in.len(), parent).map_or(Ok(()), |node| Err(Halt::Cycle(node)))
    }
}

impl Greedy for CompiledGreedy<'_> {
    type Error = Halt;

    fn queue(&self) -> Queue {
        self.kernel.queue
    }

    fn initial(&mut self, offers: &mut Offers) -> Result<(), Halt> {
        self.run(INITIAL, [0, 0], if self.offer.is_some() { 0 } else { self.room[0] }, offers).map(drop)
    }

    #[inline]
    fn take(&mut self, key: i64, choice: u32, offers: &mut Offers) -> Result<ControlFlow<()>, Halt> {
        if self.watched.is_some() {
            self.unwatched += 1;
            if self.unwatched >= self.room[0] {
                self.watch()?;
            }
        }
        self.run(TAKE, [key, i64::from(choice)], self.room[1], offers)
    }

    fn offer(&mut self, choices: Range<u32>, offers: &mut Offers) -> Result<(), Halt> {
        let offer = self.offer.expect("a sieved queue");
        self.run(offer, [choices.start.into(), i64::from(choices.end) - 1], choices.len(), offers).map(drop)
    }

    #[inline]
    fn is_open(&mut self, choice: u32) -> Result<bool, Halt> {
        match self.session.call(self.is_open.expect("a sieved queue"), [0, choice.into()], &mut [0]) {
            Err(Fault::Failed(error)) => Err(Halt::Failed(error)),
            written => Ok(!matches!(written, Ok(0))),
        }
    }

    fn tie(&mut self, a: u32, b: u32) -> Ordering {
        let mut difference = [0];
        // The derivation has shown that this cannot fail.
        let _ = self.session.call(self.tie.expect("a queue with ties"), [a.into(), b.into()], &mut difference);
        (difference[0] as i64).cmp(&0)
    }

    #[inline]
    fn expect(&self, choices: impl Iterator<Item = u32> + Clone) {
        if choices.size_hint().0 < 4 {
            return;
        }
        let cells = |table: &TableId| self.session.cells(*table);
        for (last, way) in self.kernel.reads.iter().filter_map(|read| read.split_last()) {
            let (last, choices) = (cells(last), choices.clone().map(|choice| choice as usize));
            let Some(by) = way.first().map(|table| cells(table).narrow()) else {
                last.prefetch(choices);
                continue;
            };
            last.prefetch(choices.clone().map(|choice| by[choice] as usize));
            if way.first() == self.fences.as_ref() {
                // A node's arcs may run on into the next line of the cache.
                last.prefetch(choices.map(|node| (by[node + 1] as usize).saturating_sub(1)));
            }
        }
    }
}
