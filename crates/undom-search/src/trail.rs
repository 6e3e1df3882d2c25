//! What is kept of earlier levels: a link for each ancestor of a live space.
//!
//! A space is known by its level, the rank that split it (its home) and its number there. These never
//! change, so links across ranks stay good when dead ends are dropped, and when a run is resumed.

use crate::cluster::Team;

/// The parent of the initial space.
pub(crate) const NO_PARENT: u32 = u32::MAX;
/// Dead ends are not looked for until there could be this many.
const WORTH_COLLECTING: usize = 1 << 17;

/// A home in the high half, and a number in the low half.
pub(crate) type Id = u64;

#[derive(Default)]
pub(crate) struct Layer {
    /// Ascending. Empty while the layer is whole, and its spaces are numbered from 0 at this rank.
    pub ids: Vec<Id>,
    /// The parent's number, and the choice.
    pub links: Vec<u64>,
    /// The parent's home. Empty when all are 0.
    pub homes: Vec<u16>,
}

impl Layer {
    pub fn id(&self, position: usize, rank: usize) -> Id {
        self.ids.get(position).copied().unwrap_or((rank as u64) << 32 | position as u64)
    }

    pub fn parent(&self, position: usize) -> Id {
        u64::from(self.homes.get(position).copied().unwrap_or(0)) << 32 | self.links[position] >> 32
    }

    fn position(&self, id: Id) -> usize {
        if self.ids.is_empty() { id as u32 as usize } else { self.ids.binary_search(&id).expect("an ancestor is kept") }
    }

    fn bytes(&self) -> usize {
        size_of::<Layer>() + 8 * (self.ids.len() + self.links.len()) + 2 * self.homes.len()
    }
}

/// The rank that holds a space's link.
pub(crate) fn owner(id: Id, team: Team) -> usize {
    (id >> 32) as usize % team.ranks()
}

/// A set of ids: for each home, a bit for each number.
#[derive(Default)]
struct Marks(Vec<Vec<u64>>);

impl Marks {
    fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    /// Sets bits in the word that holds `id`.
    #[inline]
    fn add(&mut self, id: Id, bits: u64) {
        let (home, word) = ((id >> 32) as usize, id as u32 as usize / 64);
        if self.0.len() <= home {
            self.0.resize(home + 1, Vec::new());
        }
        if self.0[home].len() <= word {
            self.0[home].resize(2 * word + 1, 0);
        }
        self.0[home][word] |= bits;
    }

    #[inline]
    fn has(&self, id: Id) -> bool {
        let word = self.0.get((id >> 32) as usize).and_then(|words| words.get(id as u32 as usize / 64));
        word.is_some_and(|word| word >> (id % 64) & 1 == 1)
    }

    /// Leaves each rank with all ranks' marks on the links that it holds.
    fn send_to_owners(&mut self, team: Team) {
        if team.cluster.is_none() {
            return;
        }
        let mut outgoing = Vec::new();
        for (home, words) in (0u64..).zip(&self.0) {
            for (first, &bits) in (home << 32..).step_by(64).zip(words).filter(|(_, bits)| **bits != 0) {
                outgoing.extend([first, bits]);
            }
        }
        let incoming = team.send(outgoing, 2, |mark| owner(mark[0], team));
        self.clear();
        incoming.as_chunks().0.iter().for_each(|&[first, bits]| self.add(first, bits));
    }
}

#[derive(Default)]
pub(crate) struct Trail {
    pub layers: Vec<Layer>,
    pub bytes: usize,
    /// The entries on all ranks: those that were live when last counted, and those since.
    live: usize,
    added: usize,
    /// The spaces on the way to the last solution, which the next one may largely share.
    way: Vec<Id>,
}

impl Trail {
    /// Appends a level that has `width` spaces on all ranks together.
    pub fn record(&mut self, layer: Layer, width: usize, team: Team) {
        self.bytes += layer.bytes();
        self.layers.push(layer);
        self.added += width;
        if self.added > self.live + WORTH_COLLECTING {
            self.collect(team);
        }
    }

    /// Turns the choices of the last solution into those that lead to a space of the last level.
    pub fn retrace(&mut self, mut id: Id, team: Team, choices: &mut Vec<u32>) {
        let depth = self.layers.len() - 1;
        self.way.resize(depth, Id::MAX);
        choices.resize(depth, 0);
        for ((way, choice), layer) in self.way.iter_mut().zip(choices).zip(&self.layers[1..]).rev() {
            if std::mem::replace(way, id) == id {
                break;
            }
            let held = (owner(id, team) == team.rank()).then(|| layer.position(id));
            let link = held.map_or([0; 2], |position| [layer.parent(position), layer.links[position]]);
            let [parent, link] = team.reduce(link, |a, b| [a[0] | b[0], a[1] | b[1]]);
            (id, *choice) = (parent, link as u32);
        }
    }

    /// The choices that lead to a space of the last level, in a search on one process.
    pub fn choices(mut self, number: usize) -> Vec<u32> {
        let mut choices = Vec::new();
        self.way.clear();
        self.retrace(number as Id, Team::ALONE, &mut choices);
        choices
    }

    /// Drops every entry that is not an ancestor of a space of the last level.
    pub fn collect(&mut self, team: Team) {
        let mut marks = Marks::default();
        for depth in (1..self.layers.len()).rev() {
            let [earlier, later] = self.layers.get_disjoint_mut([depth - 1, depth]).expect("two layers");
            marks.clear();
            let parents = (0..later.links.len()).map(|position| later.parent(position));
            parents.for_each(|id| marks.add(id, 1 << (id % 64)));
            marks.send_to_owners(team);
            let count = marks.0.iter().flatten().map(|word| word.count_ones() as usize).sum();
            // Once a layer that was pruned before loses nothing, neither do those before it.
            if !team.any(count < earlier.links.len() || (earlier.ids.is_empty() && count > 0)) {
                break;
            }
            let mut kept =
                Layer { ids: Vec::with_capacity(count), links: Vec::with_capacity(count), homes: Vec::new() };
            for position in (0..earlier.links.len()).filter(|&position| marks.has(earlier.id(position, team.rank()))) {
                kept.ids.push(earlier.id(position, team.rank()));
                kept.links.push(earlier.links[position]);
                kept.homes.extend(earlier.homes.get(position));
            }
            *earlier = kept;
        }
        self.bytes = self.layers.iter().map(Layer::bytes).sum();
        ([self.live], self.added) = (team.sum([self.layers.iter().map(|layer| layer.links.len()).sum()]), 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn collection_keeps_ancestors_and_drops_the_rest() {
        let mut trail = Trail::default();
        trail.record(Layer { links: vec![u64::from(NO_PARENT) << 32], ..Layer::default() }, 1, Team::ALONE);
        for level in 0..1000u64 {
            let parent = if level == 0 { 0 } else { 7 };
            let links = (0..500).map(|i| parent << 32 | (level + i)).collect();
            trail.record(Layer { links, ..Layer::default() }, 500, Team::ALONE);
        }
        assert!(trail.bytes < 200_000 * 8);
        assert_eq!(trail.choices(7), (7..1007).collect::<Vec<u32>>());
    }
}
