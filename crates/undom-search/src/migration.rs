//! Carries a checkpoint over to another theory of the same problem. No part of the public interface.
//!
//! A saved level is a set of runs of choices, one of which begins a best solution, unless that was
//! found or lost. That is a fact about the problem, whatever rules pruned the level. So the runs are
//! made again by the new theory, and the pass goes on from the spaces that they lead to.
//!
//! The ranks of a cluster must all make the same calls.

use std::io;
use std::path::Path;

use crate::checkpoint::{Checkpoint, ENTRY, MANIFEST, Resumed};
use crate::cluster::Team;
use crate::layout::Row;
use crate::manifest::Manifest;
use crate::monitor::{Countdown, least};
use crate::trail::{Id, owner};
use crate::{Cluster, Cost, Subspaces, Theory};

/// A folder that has been read, and whose theory is not yet known to be the caller's.
pub struct Migration<'a> {
    checkpoint: Checkpoint,
    team: Team<'a>,
}

/// What a folder holds.
#[derive(Clone)]
#[non_exhaustive]
pub struct Saved {
    /// The fingerprint of the theory that made it.
    pub theory: u64,
    /// What was given to [`Migration::finish`] then. Format 1 has none.
    pub legend: Vec<u64>,
    /// The rank of the best solution's cost, and its choices.
    pub best: Option<(i64, Vec<u32>)>,
    /// No solution has a rank below this. `None` if there is no solution.
    pub floor: Option<i64>,
    /// The number of choices that lead to each space of the saved level. 0 if there is none.
    pub depth: usize,
}

impl<'a> Migration<'a> {
    /// Whether a search has been saved in this folder.
    pub fn exists(folder: &Path) -> bool {
        folder.join(MANIFEST).exists()
    }

    /// As [`Checkpoint::open`], but for any theory.
    pub fn open(folder: &Path, problem: u64, cluster: Option<&'a dyn Cluster>) -> io::Result<Self> {
        let team = Team { cluster, threads: 1 };
        Ok(Migration { checkpoint: Checkpoint::read(folder, problem, team)?, team })
    }

    /// What the folder holds, if anything.
    pub fn saved(&self) -> Option<Saved> {
        let (manifest, resumed) = self.checkpoint.saved.as_ref()?;
        let Manifest { fingerprint: [_, theory], legend, best, .. } = manifest;
        let (floor, depth) = (manifest.floor(), resumed.layers.len());
        Some(Saved { theory: *theory, legend: legend.clone(), best: best.clone(), floor, depth })
    }

    /// Whether `witness` makes every saved run, at a cost that `agrees` with the saved one. `None` if
    /// it fails, or `stop` says to.
    pub fn is_made_by<T: Theory>(
        &self,
        witness: &T,
        agrees: impl Fn(i64, i64) -> bool,
        stop: &dyn Fn() -> bool,
    ) -> Option<bool> {
        let ((_, resumed), mut agreeing) = (self.checkpoint.saved.as_ref()?, 0);
        let replay = Replay { theory: witness, team: self.team, translate: &Some, stop };
        replay.run(resumed, |step, row| agreeing += usize::from(agrees(step.tag as i64, row.cost())))?;
        let [agreeing, all] = self.team.sum([agreeing, resumed.homes.len()]);
        Some(agreeing == all)
    }

    /// Replaces the saved level by the spaces that `theory` makes of its runs, and counts the runs and
    /// those spaces. `None`, with nothing changed, if it fails or `stop` says to.
    ///
    /// `translate` gives the theory's choice for a saved one, if it has one. A run that the theory does
    /// not make is dropped, so the theory must leave out only subspaces that hold no solution at all.
    pub fn replay<T: Theory>(
        &mut self,
        theory: &T,
        translate: &dyn Fn(u32) -> Option<u32>,
        stop: &dyn Fn() -> bool,
    ) -> Option<[usize; 2]> {
        let (_, resumed) = self.checkpoint.saved.as_mut()?;
        let (mut rows, mut homes) = (Vec::new(), Vec::new());
        Replay { theory, team: self.team, translate, stop }.run(resumed, |step, row| {
            rows.extend_from_slice(row);
            rows.set_link(step.parent << 32 | step.choice);
            homes.push((step.parent >> 32) as u16);
        })?;
        for [_, link, _] in resumed.layers.iter_mut().flat_map(|layer| layer.as_chunks_mut::<ENTRY>().0) {
            // A choice with no translation leads to no space that is left.
            *link = *link >> 32 << 32 | u64::from(translate(*link as u32).unwrap_or(0));
        }
        let counts = self.team.sum([resumed.homes.len(), homes.len()]);
        (resumed.stride, resumed.rows, resumed.homes) = (theory.layout().stride(), rows, homes);
        Some(counts)
    }

    /// Allows for a cost to beat that format 1 did not record. A solution that was found is below it,
    /// and then nothing changes. Otherwise all that is known is that it exceeds every saved bound.
    pub fn doubt_reach(&mut self) {
        let Some((manifest, resumed)) = &mut self.checkpoint.saved else { return };
        if manifest.best.is_some() {
            return;
        }
        let greatest = resumed.rows().map(Row::bound).max().unwrap_or(i64::MIN);
        let [greatest] = self.team.reduce([greatest as u64], |[a], [b]| [(a as i64).max(b as i64) as u64]);
        manifest.lost = least(manifest.lost, Some((greatest as i64).saturating_add(1)));
        manifest.complete = false;
    }

    /// Replaces the best solution. What was proved by the saved one's cost still holds.
    pub fn set_best(&mut self, best: Option<(i64, Vec<u32>)>) {
        if let Some((manifest, _)) = &mut self.checkpoint.saved {
            manifest.best = best;
        }
    }

    /// Drops the saved level, so that its pass begins again.
    pub fn forget_level(&mut self) {
        if let Some((manifest, resumed)) = &mut self.checkpoint.saved {
            (manifest.parts, manifest.lost, *resumed) = (0, None, Resumed::default());
        }
    }

    /// Drops the bound too, so that all passes begin again.
    pub fn forget_proof(&mut self) {
        self.forget_level();
        if let Some((manifest, _)) = &mut self.checkpoint.saved {
            (manifest.width, manifest.bound, manifest.complete, manifest.to_beat) = (1, i64::MIN, false, None);
        }
    }

    /// The checkpoint for a search on this theory. The files stay as they are until it saves.
    pub fn finish(mut self, theory: u64, legend: Vec<u64>) -> Checkpoint {
        (self.checkpoint.fingerprint[1], self.checkpoint.legend) = (theory, legend);
        self.checkpoint
    }

    /// The best solution and the bound alone, for a search of any schema. It saves nothing.
    pub fn lend(mut self) -> Checkpoint {
        self.forget_level();
        self.checkpoint.is_lent = true;
        self.checkpoint
    }
}

/// One choice of a saved run.
#[derive(Clone, Copy)]
struct Step {
    parent: Id,
    choice: u64,
    /// The id of the space that it leads to, or in the last level that space's saved cost.
    tag: u64,
}

/// Makes saved runs again, level by level. Each space is made and kept by the rank that holds its link.
struct Replay<'a, T> {
    theory: &'a T,
    team: Team<'a>,
    translate: &'a dyn Fn(u32) -> Option<u32>,
    stop: &'a dyn Fn() -> bool,
}

impl<T: Theory> Replay<'_, T> {
    /// Calls `arrive` with the last step and the row of each run that the theory makes, on some rank.
    fn run(&self, saved: &Resumed, arrive: impl FnMut(Step, &[u64])) -> Option<()> {
        let mut initial = Subspaces::new(self.theory.layout());
        self.theory.initial(&mut initial);
        // Each space is its id and then its row. The initial one has the id 0.
        let holds_initial = self.team.rank() == 0 && !initial.words().is_empty();
        let mut spaces = if holds_initial { [&[0], initial.words()].concat() } else { Vec::new() };
        for layer in saved.layers.get(1..)? {
            let (entries, mut next) = (layer.as_chunks::<ENTRY>().0.iter(), Vec::new());
            self.advance(&spaces, entries.map(|&[id, link, home]| (home, link, id)), |step, row| {
                next.push(step.tag);
                next.extend_from_slice(row);
            })?;
            spaces = self.team.send(next, self.width(), |space| owner(space[0], self.team));
        }
        let last = saved.rows().zip(&saved.homes).map(|(row, &home)| (home.into(), row.link(), row.cost() as u64));
        self.advance(&spaces, last, arrive)
    }

    /// The words of a space with its id.
    fn width(&self) -> usize {
        1 + self.theory.layout().stride()
    }

    /// Makes one level from the `spaces` of the last. Each of the `links` comes after its home, and before its tag.
    fn advance(
        &self,
        spaces: &[u64],
        links: impl Iterator<Item = (u64, u64, u64)>,
        mut arrive: impl FnMut(Step, &[u64]),
    ) -> Option<()> {
        let step = |(home, link, tag)| Some([home << 32 | link >> 32, (self.translate)(link as u32)?.into(), tag]);
        let steps = links.filter_map(step).flatten().collect();
        let mut steps = self.team.send(steps, 3, |step| owner(step[0], self.team));
        let steps = steps.as_chunks_mut::<3>().0;
        steps.sort_unstable();

        let (layout, mut failed) = (self.theory.layout(), false);
        let (mut out, mut countdown) = (Subspaces::new(layout), Countdown::after(1));
        for (&id, row) in spaces.chunks_exact(self.width()).filter_map(<[u64]>::split_first) {
            out.clear();
            failed = (countdown.is_due() && (self.stop)())
                || self.theory.split(row.space(), Cost::from_rank(row.cost()), &mut out).is_err();
            if failed {
                break;
            }
            let own = &steps[steps.partition_point(|step| step[0] < id)..steps.partition_point(|step| step[0] <= id)];
            for subspace in out.words().chunks_exact(layout.stride()) {
                let choice = u64::from(subspace.link() as u32);
                if let Ok(place) = own.binary_search_by_key(&choice, |step| step[1]) {
                    arrive(Step { parent: id, choice, tag: own[place][2] }, subspace);
                }
            }
        }
        if self.team.any(failed) { None } else { Some(()) }
    }
}
