//! The paper's EBFS schema: split a whole level, keep the undominated subspaces, repeat.
//!
//! Only two levels are held, and the trail. With a width it is a beam: the spaces beyond the width
//! are lost, and the least of their bounds is then all that the pass has proved.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::checkpoint::{self, Resumed};
use crate::cluster::{Apart, Team, spawn};
use crate::expansion::{Expansion, Worker};
use crate::level::{Level, Settled, Shape, Shards};
use crate::monitor::{Monitor, least};
use crate::trail::{NO_PARENT, Trail};
use crate::{Cost, Failure, LevelStats, Solution, Subspaces, Theory};

/// A narrower pass is not worth sharing. Each process makes it alone, always in the same order, so it
/// may also discard subspaces as soon as it has plenty of better ones.
pub(crate) const WIDE: usize = 1 << 12;
/// A level that takes less than this does not repay starting threads.
const WORTH_THREADS: Duration = Duration::from_micros(1500);
/// What a row of the frontier needs beside its words: its slot, its place in a front, and its rank.
const ROW_OVERHEAD: usize = 64;
/// About the most freed memory that an allocator keeps for one thread.
const HEAP: usize = 64 << 20;

pub(crate) struct Pass<'a, T: Theory> {
    theory: &'a T,
    pub team: Team<'a>,
    pub width: usize,
    /// The least bound of a space that did not fit.
    pub lost: Option<i64>,
    pub level: Level,
    pub trail: Trail,
    shards: Shards,
    workers: Vec<Worker<T::Cost>>,
    /// The threads for this level, and the words of subspaces for each space of the last.
    threads: usize,
    branching: usize,
}

impl<'a, T: Theory> Pass<'a, T> {
    pub fn new(theory: &'a T, width: usize, team: Team<'a>) -> Self {
        let (layout, team) = (theory.layout(), if width < WIDE { Team::ALONE } else { team });
        let (shape, mut out, mut rows) = (Shape::new(layout, team), Subspaces::new(layout), Vec::new());
        theory.initial(&mut out);
        out.adopt(0, NO_PARENT);
        let initial = out.words().chunks_exact(layout.stride()).filter(|_| team.rank() == 0);
        initial.for_each(|row| shape.store(row, (0, 0), &mut rows));
        let (level, trail, shards) = (Level::new(shape, rows), Trail::default(), Shards::new(shape));
        Pass {
            theory,
            team,
            width,
            lost: None,
            level,
            trail,
            shards,
            workers: Vec::new(),
            threads: 1,
            branching: usize::MAX,
        }
    }

    pub fn run(mut self, monitor: &mut Monitor<T::Cost>, resumed: Option<Resumed>) -> Result<(), Failure<T::Error>> {
        let mut homes = resumed.map(|resumed| resumed.restore(&mut self));
        loop {
            let mut layer = self.level.layer();
            layer.homes = homes.take().unwrap_or(layer.homes);
            let [width] = self.team.sum([self.level.len()]);
            if width == 0 {
                monitor.prove(self.lost);
                return Ok(());
            }
            self.trail.record(layer, width, self.team);
            monitor.frontier(width);
            let ended = self.extract(monitor).and_then(|()| {
                if monitor.is_proved() || monitor.stopped {
                    return Ok(None);
                }
                checkpoint::save_level(&mut self, monitor, false);
                self.split(monitor, width)
            });
            match ended {
                Ok(Some(())) => self.shards.advance(&mut self.level),
                Ok(None) => {
                    if !monitor.is_proved() {
                        checkpoint::save_level(&mut self, monitor, true);
                    }
                    return Ok(());
                }
                // Links may lead to other ranks, which have not failed and cannot be asked.
                Err((error, _)) if self.team.cluster.is_some() => return Err(Failure { error, choices: Vec::new() }),
                Err((error, number)) => return Err(Failure { error, choices: self.trail.choices(number) }),
            }
        }
    }

    fn extract(&mut self, monitor: &mut Monitor<T::Cost>) -> Result<(), (T::Error, usize)> {
        let Some(survey) =
            self.level.survey(self.theory, monitor.ceiling(), self.team, self.threads, monitor.limits)?
        else {
            monitor.stopped = true;
            return Ok(());
        };
        if let Some((cost, _, id)) = survey.best.filter(|&(cost, ..)| monitor.improves(T::Cost::from_rank(cost))) {
            let mut choices = monitor.take_choices();
            self.trail.retrace(id, self.team, &mut choices);
            monitor.improve(Solution { cost: T::Cost::from_rank(cost), choices, cycle: None });
        }
        monitor.prove(least(self.lost, survey.bound));
        Ok(())
    }

    /// The most rows that the frontier may hold here, with as many again in the level.
    fn room(&self, monitor: &Monitor<T::Cost>) -> usize {
        // Some is left for what the allocator holds back, which with threads is a heap for each.
        let eighth = monitor.limits.memory / 8;
        let slack = eighth + (2 * eighth).min((self.team.threads - 1).saturating_mul(HEAP));
        let bytes = (monitor.limits.memory - slack).saturating_sub(2 * self.trail.bytes);
        bytes / (16 * self.level.shape.stored.stride() + ROW_OVERHEAD)
    }

    /// Leaves the next level settled in the shards. `None` if a limit came first.
    fn split(&mut self, monitor: &mut Monitor<T::Cost>, width: usize) -> Result<Option<()>, (T::Error, usize)> {
        let (team, room, stride) = (self.team, self.room(monitor), self.level.shape.own.stride());
        let started = (team.threads > 1 && team.cluster.is_none()).then(Instant::now);
        self.shards.prepare(self.threads);
        self.workers.truncate(self.threads);
        self.workers.extend((self.workers.len()..self.threads).map(|home| Worker::new(self.level.shape.own, home)));
        let most = if self.width < WIDE { room.min(4 * self.width.max(64)) } else { room };
        let (mut next, mut rows, mut cutoff, mut dropped) = (0, 0, i64::MAX, 0);
        let settled = loop {
            let [unfinished, crowded, stopped, cramped] = self.expand(monitor, (&mut next, &mut rows), most, cutoff)?;
            if stopped || cramped {
                (monitor.stopped, monitor.out_of_memory) = (true, monitor.out_of_memory || cramped);
                break None;
            }
            if unfinished && !crowded {
                continue;
            }
            // Ranks may be unevenly full, so some rows go even if all would fit together.
            let fits = if unfinished { team.sum([(room / 2).min(rows / 4 * 3)])[0] } else { usize::MAX };
            let Some(settled) =
                self.shards.settle(self.theory, &self.level, self.width.min(fits), team, self.threads, monitor.limits)
            else {
                monitor.stopped = true;
                break None;
            };
            self.lost = least(self.lost, settled.lost);
            if !unfinished {
                break Some(settled);
            }
            if fits < self.width && settled.lost.is_some() {
                (self.width, monitor.out_of_memory) = (fits, true);
            }
            (rows, cutoff) = (self.shards.reopen(), cutoff.min(settled.lost.unwrap_or(i64::MAX)));
            dropped += settled.undominated - settled.kept;
        };
        let counts =
            self.workers.iter_mut().map(|w| [std::mem::take(&mut w.expanded), std::mem::take(&mut w.generated_words)]);
        let [expanded, words] = team.sum(counts.fold([0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]));
        (monitor.stats.expanded, monitor.stats.generated) =
            (monitor.stats.expanded + expanded as u64, monitor.stats.generated + (words / stride) as u64);
        let Some(Settled { undominated, kept, .. }) = settled else { return Ok(None) };
        self.branching = words / expanded.max(1);
        if let Some(work) = started.map(|started| started.elapsed() * self.threads as u32) {
            let worth = work.as_secs_f64() * kept as f64 / width as f64 / WORTH_THREADS.as_secs_f64();
            self.threads = if worth < 1.0 { 1 } else { team.threads.min(1 + (worth as usize).next_power_of_two()) };
        }
        let (depth, generated, beam) =
            (self.trail.layers.len() - 1, words / stride, Some(self.width).filter(|&w| w < usize::MAX));
        let (dominated, lost) = (generated.saturating_sub(undominated + dropped), undominated - kept + dropped);
        monitor.level(LevelStats { depth, width, generated, dominated, lost, beam });
        Ok(Some(()))
    }

    /// Splits spaces until all are done or there must be a pause. Says, of any rank, whether spaces
    /// are left, the shards are full, a limit is reached, and there is no room at all.
    fn expand(
        &mut self,
        monitor: &mut Monitor<T::Cost>,
        (next, rows): (&mut usize, &mut usize),
        most: usize,
        cutoff: i64,
    ) -> Result<[bool; 4], (T::Error, usize)> {
        let expansion = Expansion {
            theory: self.theory,
            level: &self.level,
            shards: &self.shards,
            ranks: self.team.cluster.map(|_| (self.team.rank(), self.team.ranks())),
            ceilings: (monitor.ceiling(), monitor.ceiling().min(cutoff)),
            next: Apart((*next).into()),
            chunk: (8192 / self.branching.max(1)).clamp(1, if self.width < WIDE { 8 } else { 128 }),
            rows: Apart((*rows).into()),
            most,
            halted: false.into(),
            failure: None.into(),
        };
        let (own, others) = self.workers.split_first_mut().expect("a worker");
        if others.is_empty() {
            expansion.work(own, || monitor.tick());
        } else {
            std::thread::scope(|scope| {
                others.iter_mut().for_each(|worker| spawn(scope, || expansion.work(worker, || false)));
                expansion.work(own, || monitor.tick());
            });
        }
        if let Some(failure) = expansion.failure.lock().ok().and_then(|mut failure| failure.take()) {
            return Err(failure);
        }
        if let Some(cluster) = self.team.cluster {
            let mut incoming = Vec::new();
            cluster.exchange(&own.outboxes, &mut incoming);
            monitor.stats.bytes_sent += own
                .outboxes
                .iter()
                .enumerate()
                .filter(|&(to, _)| to != cluster.rank())
                .map(|(_, rows)| 8 * rows.len() as u64)
                .sum::<u64>();
            own.outboxes.iter_mut().for_each(Vec::clear);
            expansion.insert(0, &incoming);
        }
        (*next, *rows) = (expansion.next.load(Relaxed), expansion.rows.load(Relaxed));
        let flags = [*next < self.level.len(), *rows > most, monitor.stopped, most < 2];
        Ok(self.team.sum(flags.map(usize::from)).map(|count| count > 0))
    }
}
