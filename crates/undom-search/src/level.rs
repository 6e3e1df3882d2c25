//! One level of a breadth-first pass, and the frontier that it is split into.
//!
//! Spaces with different keys never meet, so the frontier falls into shards by the hash of the key.
//! Each thread of a process, or each rank of a cluster, owns one. Every tie is settled
//! by the spaces themselves, never by who came first, so the result is the same however many there are.

use std::sync::Mutex;

use crate::cluster::{Apart, Team, share};
use crate::frontier::{Frontier, retain};
use crate::layout::{Row, digest};
use crate::monitor::{Countdown, Limits, least};
use crate::trail::Layer;
use crate::{Cost, Layout, Theory};

/// How rows are stored, which in a cluster is with one more word.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub own: Layout,
    pub stored: Layout,
    has_origin: bool,
}

impl Shape {
    pub fn new(own: Layout, team: Team) -> Shape {
        let has_origin = team.cluster.is_some();
        Shape { own, stored: if has_origin { own.with_origin() } else { own }, has_origin }
    }

    /// What sets a space apart from all others of its level, for its subspaces to break ties by.
    #[inline]
    pub fn mark(self, row: &[u64]) -> u64 {
        digest(row.cost() as u64, &row[..self.own.width()]) >> 16
    }

    /// The parent's mark and home, if rows carry them.
    #[inline]
    pub fn origin(self, row: &[u64]) -> Option<(u64, u16)> {
        self.has_origin.then(|| (row[self.own.width()] >> 16, row[self.own.width()] as u16))
    }

    /// Appends a row as the theory wrote it.
    #[inline]
    pub fn store(self, row: &[u64], (mark, home): (u64, u16), rows: &mut Vec<u64>) {
        if !self.has_origin {
            return rows.extend_from_slice(row);
        }
        rows.extend_from_slice(row.space());
        rows.push(mark << 16 | u64::from(home));
        rows.extend_from_slice(&row[self.own.width()..]);
    }

    /// A beam keeps the rows for which this is least.
    #[inline]
    fn rank(self, row: &[u64]) -> [i64; 3] {
        let tie = if self.own.guided { row[self.own.width() - 1] as i64 } else { row.cost() };
        [row.bound(), tie, self.mark(row) as i64]
    }
}

/// What a look at all the spaces of a level finds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Survey {
    pub width: usize,
    pub bound: Option<i64>,
    /// The rank of the best solution's cost, and its space's mark and number.
    pub best: Option<(i64, u64, u64)>,
}

impl Survey {
    #[inline]
    fn join(self, other: Survey) -> Survey {
        let best = self.best.zip(other.best).map(|(a, b)| a.min(b)).or(self.best).or(other.best);
        Survey { width: self.width + other.width, bound: least(self.bound, other.bound), best }
    }

    fn words(self) -> [u64; 6] {
        let (cost, mark, id) = self.best.unwrap_or_default();
        [
            self.width as u64,
            self.bound.unwrap_or_default() as u64,
            u64::from(self.best.is_some()),
            cost as u64,
            mark,
            id,
        ]
    }

    fn of([width, bound, found, cost, mark, id]: [u64; 6]) -> Survey {
        Survey {
            width: width as usize,
            bound: (width > 0).then_some(bound as i64),
            best: (found == 1).then_some((cost as i64, mark, id)),
        }
    }
}

/// The spaces of this process, in pieces. They are numbered through all pieces.
pub(crate) struct Level {
    pub shape: Shape,
    pub pieces: Vec<Vec<u64>>,
    /// The number of each piece's first space, and then the count of all.
    starts: Vec<usize>,
}

impl Level {
    pub fn new(shape: Shape, rows: Vec<u64>) -> Level {
        let mut level = Level { shape, pieces: vec![rows], starts: Vec::new() };
        level.count();
        level
    }

    fn count(&mut self) {
        self.starts.clear();
        self.starts.push(0);
        for (i, piece) in self.pieces.iter().enumerate() {
            self.starts.push(self.starts[i] + piece.len() / self.shape.stored.stride());
        }
        assert!(self.len() < u32::MAX as usize, "more than 2^32 spaces in a level");
    }

    pub fn len(&self) -> usize {
        self.starts[self.pieces.len()]
    }

    /// The spaces from one number on.
    #[inline]
    pub fn rows_from(&self, number: usize) -> impl Iterator<Item = &[u64]> {
        let (piece, stride) = (self.starts[1..].partition_point(|&end| end <= number), self.shape.stored.stride());
        let skipped = move |i: usize| if i == piece { (number - self.starts[piece]) * stride } else { 0 };
        (piece..self.pieces.len()).flat_map(move |i| self.pieces[i][skipped(i)..].chunks_exact(stride))
    }

    /// The mark of the space that a row came from.
    #[inline]
    pub fn parent_mark(&self, row: &[u64]) -> u64 {
        let parent = || {
            let (number, stride) = ((row.link() >> 32) as usize, self.shape.stored.stride());
            let piece = self.starts[1..].partition_point(|&end| end <= number);
            self.shape.mark(&self.pieces[piece][(number - self.starts[piece]) * stride..][..stride])
        };
        self.shape.origin(row).map_or_else(parent, |(mark, _)| mark)
    }

    pub fn layer(&self) -> Layer {
        let mut layer = Layer { links: Vec::with_capacity(self.len()), ..Layer::default() };
        for rows in self.pieces.iter().map(|piece| piece.chunks_exact(self.shape.stored.stride())) {
            layer.links.extend(rows.clone().map(Row::link));
            layer.homes.extend(rows.map_while(|row| Some(self.shape.origin(row)?.1)));
        }
        layer
    }

    /// Extracts from every space whose bound is at most `ceiling`. An error comes with its space's number.
    pub fn survey<T: Theory>(
        &self,
        theory: &T,
        ceiling: i64,
        team: Team,
        threads: usize,
        limits: Limits,
    ) -> Result<Option<Survey>, (T::Error, usize)> {
        let (shape, home) = (self.shape, (team.rank() as u64) << 32);
        let look = |piece: &[u64], start: usize| {
            let mut survey = Survey::default();
            let mut countdown = Countdown::after(16);
            for (row, number) in piece.chunks_exact(shape.stored.stride()).zip(start..) {
                (survey.width, survey.bound) = (survey.width + 1, least(survey.bound, Some(row.bound())));
                if countdown.is_due() && limits.reached() {
                    return Ok(None);
                }
                let cost = T::Cost::from_rank(row.cost());
                if row.bound() <= ceiling
                    && let Some(cost) =
                        theory.extract(&row[..shape.own.width()], cost).map_err(|error| (error, number))?
                {
                    survey = survey.join(Survey {
                        best: Some((cost.rank(), shape.mark(row), home | number as u64)),
                        ..Survey::default()
                    });
                }
            }
            Ok(Some(survey))
        };
        let found = if let [only] = &self.pieces[..] {
            look(only, 0)?
        } else {
            let mut found: Vec<_> = self.pieces.iter().map(|_| Ok(None)).collect();
            share(threads, found.iter_mut().zip(&self.pieces).zip(&self.starts), |((found, piece), &start)| {
                *found = look(piece, start)
            });
            let found = found.into_iter().collect::<Result<Option<Vec<_>>, _>>()?;
            found.map(|all| all.into_iter().fold(Survey::default(), Survey::join))
        };
        let joined =
            |own: Survey| Survey::of(team.reduce(own.words(), |a, b| Survey::of(a).join(Survey::of(b)).words()));
        Ok(if team.any(found.is_none()) { None } else { found.map(joined) })
    }
}

pub(crate) struct Shard {
    pub frontier: Mutex<Frontier>,
    /// Rows that other threads have made for it.
    pub inbox: Apart<Mutex<Vec<u64>>>,
}

/// The undominated subspaces found so far.
pub(crate) struct Shards {
    shape: Shape,
    all: Vec<Shard>,
    /// How many are in use at this level.
    pub count: usize,
    ranks: Vec<[i64; 3]>,
}

/// What became of a level's subspaces.
#[derive(Clone, Copy)]
pub(crate) struct Settled {
    /// On all ranks: the undominated ones, and those that the beam kept.
    pub undominated: usize,
    pub kept: usize,
    /// The least bound of one that it did not.
    pub lost: Option<i64>,
}

impl Shards {
    pub fn new(shape: Shape) -> Shards {
        Shards { shape, all: Vec::new(), count: 0, ranks: Vec::new() }
    }

    /// Gets ready for a level that this many threads will split.
    pub fn prepare(&mut self, threads: usize) {
        self.count = threads;
        if self.all.len() != self.count {
            let shard =
                |_| Shard { frontier: Frontier::level(self.shape.stored).into(), inbox: Apart(Mutex::default()) };
            self.all = (0..self.count).map(shard).collect();
        }
    }

    pub fn get(&self, shard: usize) -> &Shard {
        &self.all[shard]
    }

    fn each(&mut self) -> impl Iterator<Item = &mut Frontier> + Send {
        self.all.iter_mut().map(|shard| shard.frontier.get_mut().expect("a panic ends the search"))
    }

    /// Leaves in each shard its undominated rows, of which the best `width` on all ranks are kept.
    /// `None` if a limit came first.
    pub fn settle<T: Theory>(
        &mut self,
        theory: &T,
        level: &Level,
        width: usize,
        team: Team,
        threads: usize,
        limits: Limits,
    ) -> Option<Settled> {
        let (shape, stride) = (self.shape, self.shape.stored.stride());
        share(threads, self.each(), |shard| shard.settle(theory, &|row| level.parent_mark(row), &|| limits.reached()));
        let own = self.each().map(|shard| shard.settled().len() / stride).sum();
        let [undominated, stopped] = team.sum([own, usize::from(limits.reached())]);
        if stopped > 0 {
            return None;
        }
        if undominated <= width {
            return Some(Settled { undominated, kept: undominated, lost: None });
        }
        let mut ranks = std::mem::take(&mut self.ranks);
        ranks.resize(own, [0; 3]);
        let mut rest = &mut ranks[..];
        let parts = self
            .each()
            .map(|shard| (rest.split_off_mut(..shard.settled().len() / stride).expect("a rank for each row"), shard));
        share(threads, parts, |(ranks, shard)| {
            ranks.iter_mut().zip(shard.settled().chunks_exact(stride)).for_each(|(rank, row)| *rank = shape.rank(row));
        });
        let first_lost = team.nth(&mut ranks, width);
        share(threads, self.each(), |shard| retain(shard.settled(), stride, |row| shape.rank(row) < first_lost));
        self.ranks = ranks;
        Some(Settled { undominated, kept: width, lost: Some(first_lost[0]) })
    }

    /// Goes on with the settled rows, and returns how many there are here.
    pub fn reopen(&mut self) -> usize {
        self.each().map(Frontier::reopen).sum()
    }

    /// Makes the settled rows the level.
    pub fn advance(&mut self, level: &mut Level) {
        level.pieces.resize_with(self.count, Vec::new);
        self.each().zip(&mut level.pieces).for_each(|(shard, piece)| shard.hand_over(piece));
        level.count();
    }
}
