//! A search's state on disk, from which it goes on with any number of threads or ranks.
//!
//! Each rank writes its share of the level and the trail to a part. Once all parts are whole, rank 0
//! replaces the manifest, which names their generation. Only then do the older parts go.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::cluster::Team;
use crate::ebfs::{Pass, WIDE};
use crate::level::Level;
use crate::lock::Lock;
use crate::manifest::{MAGIC, Manifest};
use crate::monitor::{Monitor, least};
use crate::storage::{self, Reader, Writer, refusal};
use crate::trail::{Layer, Trail, owner};
use crate::{Cluster, Cost, Solution, Theory};

pub(crate) const MANIFEST: &str = "manifest";
/// The words of an entry of the trail: an id, a link and a home.
pub(crate) const ENTRY: usize = 3;
/// A level is saved if this long has passed since the last one, and ten times as long as that took.
const SAVE_EVERY: Duration = Duration::from_millis(200);

/// A folder that holds the state of one search.
pub struct Checkpoint {
    folder: PathBuf,
    /// Of the problem, and of the theory that the search is on.
    pub(crate) fingerprint: [u64; 2],
    /// The caller's words for the manifest.
    pub(crate) legend: Vec<u64>,
    generation: u64,
    /// What the folder held, until the search takes it.
    pub(crate) saved: Option<(Manifest, Resumed)>,
    due: Instant,
    /// Whether the folder has the level at which the search stopped.
    is_current: bool,
    /// Whether the search only takes its best solution and its bound, and saves nothing.
    pub(crate) is_lent: bool,
    _lock: Option<Lock>,
}

/// This rank's share of a pass that was under way.
#[derive(Default)]
pub(crate) struct Resumed {
    lost: Option<i64>,
    /// The words in a row.
    pub stride: usize,
    pub rows: Vec<u64>,
    /// The home of each row's parent.
    pub homes: Vec<u16>,
    /// The entries of each earlier level.
    pub layers: Vec<Vec<u64>>,
}

impl Checkpoint {
    /// Opens a folder, which is made if need be, and reads this rank's share of what it holds.
    ///
    /// The two fingerprints stand for the problem and for the theory of it. A checkpoint that was
    /// made with others is refused, as is one that is damaged, or that another run has open. Nothing
    /// is overwritten then. The ranks of a cluster must all make this call.
    pub fn open(folder: &Path, problem: u64, theory: u64, cluster: Option<&dyn Cluster>) -> io::Result<Checkpoint> {
        let mut checkpoint = Checkpoint::read(folder, problem, Team { cluster, threads: 1 })?;
        checkpoint.fingerprint = [problem, theory];
        if checkpoint.saved.as_ref().is_some_and(|(manifest, _)| manifest.fingerprint != checkpoint.fingerprint) {
            return Err(refusal("it was made with another derivation or schema"));
        }
        Ok(checkpoint)
    }

    /// The same, whatever theory it was made with. The caller fills in its own theory's fingerprint.
    pub(crate) fn read(folder: &Path, problem: u64, team: Team) -> io::Result<Checkpoint> {
        std::fs::create_dir_all(folder)?;
        let mut checkpoint = Checkpoint {
            _lock: Lock::take(folder, team)?,
            folder: folder.to_owned(),
            fingerprint: [problem, 0],
            legend: Vec::new(),
            generation: 0,
            saved: None,
            due: Instant::now() + SAVE_EVERY,
            is_current: false,
            is_lent: false,
        };
        let manifest = match storage::read(&folder.join(MANIFEST), Manifest::read) {
            Err(absent) if absent.kind() == io::ErrorKind::NotFound => return Ok(checkpoint),
            read => read?,
        };
        let [saved_problem, theory] = manifest.fingerprint;
        if saved_problem != problem {
            return Err(refusal("it was made for another spec or other data"));
        }
        let mut resumed = Resumed::default();
        checkpoint.generation = manifest.generation;
        // With more ranks than parts, those that read one part take its rows in turn.
        let groups = manifest.parts.min(team.ranks()).max(1);
        let (group, turn) =
            (team.rank() % groups, (team.rank() / groups, (team.ranks() - team.rank() % groups).div_ceil(groups)));
        for part in (group..manifest.parts).step_by(groups) {
            storage::read(&checkpoint.part(manifest.generation, part), |file| {
                let own = file.get()? == [MAGIC, problem, theory, manifest.generation, part as u64];
                own.then(|| resumed.read(file, turn)).ok_or_else(|| refusal("it belongs to another checkpoint"))?
            })?;
        }
        checkpoint.saved = Some((manifest, resumed));
        Ok(checkpoint)
    }

    /// Whether the folder held a search to go on with.
    pub fn resumes(&self) -> bool {
        self.saved.is_some()
    }

    fn part(&self, generation: u64, rank: usize) -> PathBuf {
        self.folder.join(format!("part-{generation}-{rank}"))
    }

    fn commit(&self, manifest: &Manifest) -> io::Result<()> {
        storage::write(&self.folder.join(MANIFEST), |file| manifest.write(file))?;
        let generation = |name: &str| name.strip_prefix("part-")?.split_once('-')?.0.parse::<u64>().ok();
        for entry in std::fs::read_dir(&self.folder)?.flatten() {
            if entry.file_name().to_str().and_then(generation).is_some_and(|older| older < manifest.generation) {
                std::fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}

impl Resumed {
    /// Takes the rows whose number is `turn` modulo `turns`, and on the first turn the trail.
    fn read(&mut self, file: &mut Reader, (turn, turns): (usize, usize)) -> io::Result<()> {
        let [stride] = file.get()?;
        self.stride = stride as usize;
        for number in 0..file.count()? {
            let ([home], ours) = (file.get()?, number % turns == turn);
            self.homes.extend(ours.then_some(home as u16));
            (0..stride)
                .try_for_each(|_| file.get::<1>().map(|word| self.rows.extend(word.into_iter().filter(|_| ours))))?;
        }
        self.layers.resize(file.count()?, Vec::new());
        for layer in &mut self.layers {
            (0..file.count()?).try_for_each(|_| {
                file.get::<ENTRY>().map(|entry| layer.extend(entry.into_iter().filter(|_| turn == 0)))
            })?;
        }
        Ok(())
    }

    /// The rows of the saved level.
    pub fn rows(&self) -> impl Iterator<Item = &[u64]> {
        self.rows.chunks_exact(self.stride.max(1))
    }

    /// Puts a pass where it was, and returns the homes of the level's parents.
    pub fn restore<T: Theory>(self, pass: &mut Pass<T>) -> Vec<u16> {
        let (shape, team, mut rows) = (pass.level.shape, pass.team, Vec::new());
        self.rows().for_each(|row| shape.store(row, (0, 0), &mut rows));
        (pass.level, pass.lost, pass.trail) = (Level::new(shape, rows), self.lost, Trail::default());
        for entries in self.layers {
            let mut entries = team.send(entries, ENTRY, |entry| owner(entry[0], team));
            let entries = entries.as_chunks_mut::<ENTRY>().0;
            entries.sort_unstable();
            let column = |i: usize| entries.iter().map(move |entry| entry[i]);
            let layer = Layer {
                ids: column(0).collect(),
                links: column(1).collect(),
                homes: column(2).map(|home| home as u16).collect(),
            };
            pass.trail.record(layer, 0, team);
        }
        self.homes
    }
}

fn write_part<T: Theory>(pass: &Pass<T>, file: &mut Writer) -> io::Result<()> {
    let (shape, (last, earlier)) = (pass.level.shape, pass.trail.layers.split_last().expect("the level is recorded"));
    file.put(&[shape.own.stride() as u64, pass.level.len() as u64])?;
    for (number, row) in pass.level.rows_from(0).enumerate() {
        file.put(&[last.parent(number) >> 32])?;
        file.put(&row[..shape.own.width()])?;
        file.put(&row[shape.stored.width()..])?;
    }
    file.put(&[earlier.len() as u64])?;
    earlier.iter().try_for_each(|layer| {
        file.put(&[layer.links.len() as u64])?;
        (0..layer.links.len())
            .try_for_each(|i| file.put(&[layer.id(i, pass.team.rank()), layer.links[i], layer.parent(i) >> 32]))
    })
}

/// The manifest of a search whose pass of this width has not begun.
fn manifest<C: Cost>(checkpoint: &Checkpoint, monitor: &Monitor<C>, width: usize) -> Manifest {
    Manifest {
        fingerprint: checkpoint.fingerprint,
        generation: checkpoint.generation + 1,
        parts: 0,
        width,
        lost: None,
        bound: monitor.bound,
        complete: monitor.complete,
        counts: [monitor.stats.expanded, monitor.stats.generated, monitor.stats.widest_frontier as u64],
        best: monitor.found.first().map(|best| (best.cost.rank(), best.choices.clone())),
        to_beat: monitor.to_beat(),
        legend: checkpoint.legend.clone(),
    }
}

/// Takes up what the checkpoint has proved, and returns the pass that was under way, if one was.
pub(crate) fn resume<C: Cost>(monitor: &mut Monitor<C>, width: &mut usize) -> Option<Resumed> {
    let (mut manifest, resumed) = monitor.checkpoint.as_mut()?.saved.take()?;
    manifest.reach_to(least(monitor.below, manifest.best.as_ref().map(|&(cost, _)| cost)));
    (monitor.bound, monitor.complete) = (manifest.bound, manifest.complete);
    let [expanded, generated, widest] = manifest.counts;
    (monitor.stats.expanded, monitor.stats.generated, monitor.stats.widest_frontier) =
        (expanded, generated, widest as usize);
    if let Some((cost, choices)) = manifest.best.filter(|&(cost, _)| monitor.improves(C::from_rank(cost))) {
        monitor.improve(Solution { cost: C::from_rank(cost), choices, cycle: None });
    }
    if manifest.parts > 0 {
        *width = manifest.width;
        return Some(Resumed { lost: manifest.lost, ..resumed });
    }
    // A pass with no width was the other schema's, and says nothing of how wide a beam need be.
    if manifest.width < usize::MAX {
        *width = manifest.width.max(*width);
    }
    None
}

/// Takes up what a checkpoint that is only lent has proved, and lets it go.
pub(crate) fn borrow<C: Cost>(monitor: &mut Monitor<C>) {
    if monitor.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.is_lent) {
        resume(monitor, &mut 0);
        monitor.checkpoint = None;
    }
}

/// Saves the level that is about to be split, if it is time to, or if this is the `last`.
pub(crate) fn save_level<T: Theory>(pass: &mut Pass<T>, monitor: &mut Monitor<T::Cost>, last: bool) {
    // What is lost for lack of memory need not be on a larger machine, so the last full level stays.
    let Some(checkpoint) = monitor.checkpoint.as_mut().filter(|_| pass.width >= WIDE || monitor.out_of_memory) else {
        return;
    };
    let (team, started) = (pass.team, Instant::now());
    checkpoint.is_current |= last || monitor.out_of_memory;
    if monitor.out_of_memory || !team.any(last || started >= checkpoint.due) {
        return;
    }
    pass.trail.collect(team);
    let Some(checkpoint) = &monitor.checkpoint else { return };
    let manifest = Manifest { parts: team.ranks(), lost: pass.lost, ..manifest(checkpoint, monitor, pass.width) };
    let (generation, [problem, theory]) = (manifest.generation, manifest.fingerprint);
    let mut written = storage::write(&checkpoint.part(generation, team.rank()), |file| {
        file.put(&[MAGIC, problem, theory, generation, team.rank() as u64]).and_then(|()| write_part(pass, file))
    });
    let Some(checkpoint) = &mut monitor.checkpoint else { return };
    checkpoint.generation = generation;
    if team.any(written.is_err()) {
        written = written.and(Err(io::Error::other("another rank could not write its part")));
    } else if team.rank() == 0 {
        written = checkpoint.commit(&manifest);
    }
    checkpoint.due = Instant::now() + SAVE_EVERY.max(10 * started.elapsed());
    monitor.unsaved = written.err().map(|cause| cause.to_string());
}

/// Saves the end of a search that has no level to go on from.
pub(crate) fn save_end<C: Cost>(width: usize, team: Team, monitor: &mut Monitor<C>) {
    let unsaved = |checkpoint: &&Checkpoint| team.rank() == 0 && (monitor.is_proved() || !checkpoint.is_current);
    if let Some(checkpoint) = monitor.checkpoint.as_ref().filter(unsaved) {
        monitor.unsaved = checkpoint.commit(&manifest(checkpoint, monitor, width)).err().map(|cause| cause.to_string());
    }
}
