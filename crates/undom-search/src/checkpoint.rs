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
use crate::monitor::Monitor;
use crate::storage::{self, Reader, Writer, refusal};
use crate::trail::{Layer, Trail, owner};
use crate::{Cluster, Cost, Solution, Theory};

const MAGIC: u64 = u64::from_le_bytes(*b"undom ck");
const VERSION: u64 = 1;
const MANIFEST: &str = "manifest";
/// A level is saved if this long has passed since the last one, and ten times as long as that took.
const SAVE_EVERY: Duration = Duration::from_millis(200);

/// A folder that holds the state of one search.
pub struct Checkpoint {
    folder: PathBuf,
    fingerprint: [u64; 2],
    generation: u64,
    saved: Option<(Manifest, Resumed)>,
    due: Instant,
    /// Whether the folder has the level at which the search stopped.
    is_current: bool,
    _lock: Option<Lock>,
}

#[derive(Default)]
struct Manifest {
    generation: u64,
    /// 0 if the pass of this width has not begun.
    parts: usize,
    width: usize,
    lost: Option<i64>,
    bound: i64,
    complete: bool,
    counts: [u64; 3],
    best: Option<(i64, Vec<u32>)>,
}

/// This rank's share of a pass that was under way.
#[derive(Default)]
pub(crate) struct Resumed {
    lost: Option<i64>,
    rows: Vec<u64>,
    homes: Vec<u16>,
    /// For each earlier level: an id, a link and a home for each entry.
    layers: Vec<Vec<u64>>,
}

fn optional(value: Option<i64>) -> [u64; 2] {
    [u64::from(value.is_some()), value.unwrap_or_default() as u64]
}

impl Manifest {
    fn write(&self, fingerprint: [u64; 2], file: &mut Writer) -> io::Result<()> {
        file.put(&[
            MAGIC,
            VERSION,
            fingerprint[0],
            fingerprint[1],
            self.generation,
            self.parts as u64,
            self.width as u64,
        ])?;
        file.put(&[self.bound as u64, u64::from(self.complete)])?;
        file.put(&self.counts)?;
        file.put(&optional(self.lost))?;
        file.put(&optional(self.best.as_ref().map(|(cost, _)| *cost)))?;
        let choices = self.best.as_ref().map_or(&[][..], |(_, choices)| choices);
        file.put(&[choices.len() as u64])?;
        choices.iter().try_for_each(|&choice| file.put(&[choice.into()]))
    }

    fn read(file: &mut Reader) -> io::Result<([u64; 2], Manifest)> {
        match file.get()? {
            [MAGIC, VERSION] => {}
            [MAGIC, version] => {
                return Err(refusal(format!("it has format {version}, and this release knows only {VERSION}")));
            }
            _ => return Err(refusal("it is not a checkpoint")),
        }
        let (fingerprint, [generation, parts, width, bound, complete], counts) =
            (file.get()?, file.get()?, file.get()?);
        let [lost, cost] = [file.get()?, file.get()?].map(|[some, value]| (some == 1).then_some(value as i64));
        let choices = (0..file.count()?).map(|_| Ok(file.get::<1>()?[0] as u32)).collect::<io::Result<_>>()?;
        let (parts, width, bound, best) =
            (parts as usize, width as usize, bound as i64, cost.map(|cost| (cost, choices)));
        Ok((fingerprint, Manifest { generation, parts, width, lost, bound, complete: complete == 1, counts, best }))
    }
}

impl Checkpoint {
    /// Opens a folder, which is made if need be, and reads this rank's share of what it holds.
    ///
    /// The two fingerprints stand for the problem and for the theory of it. A checkpoint that was
    /// made with others is refused, as is one that is damaged. Nothing is overwritten then.
    /// So is a folder that another run has open. The ranks of a cluster must all make this call.
    pub fn open(folder: &Path, problem: u64, theory: u64, cluster: Option<&dyn Cluster>) -> io::Result<Checkpoint> {
        std::fs::create_dir_all(folder)?;
        let team = Team { cluster, threads: 1 };
        let _lock = Lock::take(folder, team)?;
        let (folder, fingerprint, due) = (folder.to_owned(), [problem, theory], Instant::now() + SAVE_EVERY);
        let mut checkpoint =
            Checkpoint { folder, fingerprint, generation: 0, saved: None, due, is_current: false, _lock };
        let manifest = match storage::read(&checkpoint.folder.join(MANIFEST), Manifest::read) {
            Err(absent) if absent.kind() == io::ErrorKind::NotFound => return Ok(checkpoint),
            Ok(([other, _], _)) if other != problem => {
                return Err(refusal("it was made for another spec or other data"));
            }
            Ok(([_, other], _)) if other != theory => {
                return Err(refusal("it was made with another derivation or schema"));
            }
            read => read?.1,
        };
        let mut resumed = Resumed { lost: manifest.lost, ..Resumed::default() };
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
        storage::write(&self.folder.join(MANIFEST), |file| manifest.write(self.fingerprint, file))?;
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
        for number in 0..file.count()? {
            let ([home], ours) = (file.get()?, number % turns == turn);
            self.homes.extend(ours.then_some(home as u16));
            (0..stride)
                .try_for_each(|_| file.get::<1>().map(|word| self.rows.extend(word.into_iter().filter(|_| ours))))?;
        }
        self.layers.resize(file.count()?, Vec::new());
        for layer in &mut self.layers {
            (0..file.count()?)
                .try_for_each(|_| file.get::<3>().map(|entry| layer.extend(entry.into_iter().filter(|_| turn == 0))))?;
        }
        Ok(())
    }

    /// Puts a pass where it was, and returns the homes of the level's parents.
    pub fn restore<T: Theory>(self, pass: &mut Pass<T>) -> Vec<u16> {
        let (shape, team, mut rows) = (pass.level.shape, pass.team, Vec::new());
        self.rows.chunks_exact(shape.own.stride()).for_each(|row| shape.store(row, (0, 0), &mut rows));
        (pass.level, pass.lost, pass.trail) = (Level::new(shape, rows), self.lost, Trail::default());
        for entries in self.layers {
            let mut entries = team.send(entries, 3, |entry| owner(entry[0], team));
            let entries = entries.as_chunks_mut::<3>().0;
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

fn manifest<C: Cost>(monitor: &Monitor<C>, generation: u64, width: usize) -> Manifest {
    let counts = [monitor.stats.expanded, monitor.stats.generated, monitor.stats.widest_frontier as u64];
    let best = monitor.found.first().map(|best| (best.cost.rank(), best.choices.clone()));
    Manifest {
        generation,
        width,
        bound: monitor.bound,
        complete: monitor.complete,
        counts,
        best,
        ..Manifest::default()
    }
}

/// Takes up what the checkpoint has proved, and returns the pass that was under way, if one was.
pub(crate) fn resume<C: Cost>(monitor: &mut Monitor<C>, width: &mut usize) -> Option<Resumed> {
    let (manifest, resumed) = monitor.checkpoint.as_mut()?.saved.take()?;
    (*width, monitor.bound, monitor.complete) = (manifest.width, manifest.bound, manifest.complete);
    let [expanded, generated, widest] = manifest.counts;
    (monitor.stats.expanded, monitor.stats.generated, monitor.stats.widest_frontier) =
        (expanded, generated, widest as usize);
    if let Some((cost, choices)) = manifest.best {
        monitor.improve(Solution { cost: C::from_rank(cost), choices, cycle: None });
    }
    (manifest.parts > 0).then_some(resumed)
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
    checkpoint.generation += 1;
    let (generation, [problem, theory]) = (checkpoint.generation, checkpoint.fingerprint);
    let mut written = storage::write(&checkpoint.part(generation, team.rank()), |file| {
        file.put(&[MAGIC, problem, theory, generation, team.rank() as u64]).and_then(|()| write_part(pass, file))
    });
    let manifest = Manifest { parts: team.ranks(), lost: pass.lost, ..manifest(monitor, generation, pass.width) };
    let Some(checkpoint) = &mut monitor.checkpoint else { return };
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
        monitor.unsaved = checkpoint
            .commit(&manifest(monitor, checkpoint.generation + 1, width))
            .err()
            .map(|cause| cause.to_string());
    }
}
