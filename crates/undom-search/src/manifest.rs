//! The file that says what a checkpoint holds: whose it is, what has been proved, and which parts are whole.

use std::io;

use crate::storage::{Reader, Writer, refusal};

pub(crate) const MAGIC: u64 = u64::from_le_bytes(*b"undom ck");
/// The format that is written. Every earlier one is read.
const VERSION: u64 = 2;

#[derive(Default)]
pub(crate) struct Manifest {
    /// Of the problem, and of the theory of it.
    pub fingerprint: [u64; 2],
    pub generation: u64,
    /// 0 if the pass of this width has not begun.
    pub parts: usize,
    pub width: usize,
    /// The least bound of a space that this pass has lost.
    pub lost: Option<i64>,
    pub bound: i64,
    pub complete: bool,
    /// The spaces expanded and generated, and the widest frontier.
    pub counts: [u64; 3],
    pub best: Option<(i64, Vec<u32>)>,
    /// The search looked only for solutions below this rank, so it has proved nothing beyond it.
    pub to_beat: Option<i64>,
    /// The caller's own words on what the choices mean. Format 1 has none.
    pub legend: Vec<u64>,
}

fn put_optional(file: &mut Writer, value: Option<i64>) -> io::Result<()> {
    file.put(&[u64::from(value.is_some()), value.unwrap_or_default() as u64])
}

fn get_optional(file: &mut Reader) -> io::Result<Option<i64>> {
    file.get().map(|[some, value]| (some == 1).then_some(value as i64))
}

fn get_list(file: &mut Reader) -> io::Result<Vec<u64>> {
    (0..file.count()?).map(|_| file.get().map(|[word]| word)).collect()
}

impl Manifest {
    pub fn write(&self, file: &mut Writer) -> io::Result<()> {
        file.put(&[MAGIC, VERSION])?;
        file.put(&self.fingerprint)?;
        file.put(&[self.generation, self.parts as u64, self.width as u64, self.bound as u64, self.complete.into()])?;
        file.put(&self.counts)?;
        put_optional(file, self.lost)?;
        put_optional(file, self.best.as_ref().map(|(cost, _)| *cost))?;
        let choices = self.best.as_ref().map_or(&[][..], |(_, choices)| choices);
        file.put(&[choices.len() as u64])?;
        choices.iter().try_for_each(|&choice| file.put(&[choice.into()]))?;
        put_optional(file, self.to_beat)?;
        file.put(&[self.legend.len() as u64])?;
        file.put(&self.legend)
    }

    pub fn read(file: &mut Reader) -> io::Result<Manifest> {
        let version = match file.get()? {
            [MAGIC, version @ 1..=VERSION] => version,
            [MAGIC, version] => {
                return Err(refusal(format!("it has format {version}, and this release knows none after {VERSION}")));
            }
            _ => return Err(refusal("it is not a checkpoint")),
        };
        let (fingerprint, [generation, parts, width, bound, complete], counts) =
            (file.get()?, file.get()?, file.get()?);
        let (lost, cost) = (get_optional(file)?, get_optional(file)?);
        let choices = get_list(file)?.into_iter().map(|choice| choice as u32).collect();
        let (to_beat, legend) = if version == 1 { (cost, Vec::new()) } else { (get_optional(file)?, get_list(file)?) };
        Ok(Manifest {
            fingerprint,
            generation,
            parts: parts as usize,
            width: width as usize,
            lost,
            bound: bound as i64,
            complete: complete == 1,
            counts,
            best: cost.map(|cost| (cost, choices)),
            to_beat,
            legend,
        })
    }

    /// No solution has a rank below this, the best one included. `None` if there is no solution at all.
    pub fn floor(&self) -> Option<i64> {
        if self.complete { self.to_beat } else { Some(self.bound.min(self.to_beat.unwrap_or(i64::MAX))) }
    }

    /// Fits what was proved to a search for solutions below `rank`. If the saved one looked for fewer,
    /// then the spaces that it discarded are lost, as those beyond a beam's width are.
    pub fn reach_to(&mut self, rank: Option<i64>) {
        let Some(cut) = self.to_beat.filter(|&cut| rank.is_none_or(|rank| cut < rank)) else { return };
        (self.bound, self.complete) = (self.floor().unwrap_or(cut), false);
        self.lost = Some(self.lost.map_or(cut, |lost| lost.min(cut)));
    }
}
