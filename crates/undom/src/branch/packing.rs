//! A bound for entries that weigh the same whichever value they get, where each value has only so much room.
//!
//! "Each entry has one value" is dropped, which leaves a knapsack for each value. Together they must be
//! able to take all the weight, and all the price. The prices are those of Gilmore and Gomory's program
//! (1961), and any would do. One value is filled at a time, heaviest entry first, as in Korf's bin completion.

use rustc_hash::FxHashMap;

use super::brancher::Bound;
use super::model::{Entry, Lit};
use super::relax::simplex::{Outcome, Simplex};
use super::store::{Empty, Store};

/// Sums are listed only up to this, and prices are found only if the room times the entries is no more than the second.
const LARGEST_LISTED_ROOM: i64 = 1 << 14;
const LARGEST_PRICED_TABLE: i64 = 1 << 18;
/// Prices tell more than weights only where a value takes no more entries than this, in the mean.
const FEW_ENTRIES: i64 = 5;
const MOST_PATTERNS: usize = 600;
const MOST_PIVOTS: usize = 1000;
/// The price of an entry that fills a room alone.
const FULL_PRICE: f64 = 1e6;

struct Item {
    weight: i64,
    price: i64,
    /// That it gets each value.
    cases: Vec<Lit>,
}

pub(super) struct Packing {
    /// The heaviest comes first.
    items: Vec<Item>,
    /// For each value, the row of the model that limits it.
    rows: Vec<usize>,
    /// For each room up to the one that the prices were made for, the most price that fits.
    dearest: Vec<i64>,
    sums: Vec<u64>,
    wish: Option<Lit>,
}

impl Packing {
    /// One for each kind of weight.
    pub fn find(store: &Store) -> Vec<Packing> {
        let model = &store.model;

        let entries: Vec<&[(i64, Lit)]> = model.entries.iter().map(Entry::cases).collect();
        let mut places = FxHashMap::default();
        for (entry, cases) in entries.iter().enumerate() {
            places.extend(cases.iter().enumerate().map(|(value, &(_, lit))| (lit, (entry, value))));
        }
        let mut kinds = std::collections::BTreeMap::<Vec<(usize, i64)>, FxHashMap<usize, usize>>::new();
        for (number, row) in model.rows.iter().enumerate().filter(|(_, row)| row.guard == Lit::TRUE) {
            let weighed = row.terms.iter().filter(|term| term.1 > 0);
            let terms: Vec<_> =
                weighed.filter_map(|&(var, weight)| Some((*places.get(&Lit::on(var))?, weight))).collect();
            if terms.len() > 2 && terms.iter().all(|((_, value), _)| *value == terms[0].0.1) {
                let mut weights: Vec<_> = terms.iter().map(|&((entry, _), weight)| (entry, weight)).collect();
                weights.sort_by_key(|&(entry, weight)| (-weight, entry));
                kinds.entry(weights).or_default().insert(terms[0].0.1, number);
            }
        }
        let packing = |(weights, rows): (Vec<(usize, i64)>, FxHashMap<usize, usize>)| {
            let item = |&(entry, weight): &(usize, i64)| {
                let cases: Vec<_> = entries[entry].iter().map(|case| case.1).collect();
                (cases.len() == rows.len()).then_some(Item { weight, price: 0, cases })
            };
            let items = weights.iter().map(item).collect::<Option<_>>()?;
            let rows = (0..rows.len()).map(|value| rows.get(&value).copied()).collect::<Option<_>>()?;
            Some(Packing { items, rows, dearest: Vec::new(), sums: Vec::new(), wish: None })
        };
        kinds.into_iter().filter_map(packing).collect()
    }

    /// For each room, the most price that fits. And the items that give it in the greatest room.
    fn knapsack(&self, room: usize) -> (Vec<i64>, Vec<usize>) {
        let (mut best, mut is_taken) = (vec![0; room + 1], vec![false; self.items.len() * (room + 1)]);
        for (item, marks) in self.items.iter().zip(is_taken.chunks_mut(room + 1)).filter(|own| own.0.price > 0) {
            for own in (item.weight as usize..=room).rev() {
                let with = best[own - item.weight as usize] + item.price;
                (marks[own], best[own]) = (with > best[own], with.max(best[own]));
            }
        }
        let (mut taken, mut left) = (Vec::new(), room);
        for item in (0..self.items.len()).rev() {
            if is_taken[item * (room + 1) + left] {
                taken.push(item);
                left -= self.items[item].weight as usize;
            }
        }
        (best, taken)
    }

    /// Makes the prices as high in all as they can be, while nothing that fits a room costs more than the full price.
    fn set_prices(&mut self, room: usize, store: &mut Store) {
        let mut weights: Vec<_> = self.items.iter().map(|item| item.weight).collect();
        let counts = weights.chunk_by(|a, b| a == b).map(|same| -(same.len() as f64)).collect();
        weights.dedup();
        let column = |item: &Item| weights.partition_point(|&weight| weight > item.weight);
        let ceilings = weights.iter().map(|&weight| (0.0, (2.0 * weight as f64 / room as f64).min(1.0))).collect();
        let mut simplex = Simplex::new(counts, ceilings);
        for _ in 0..MOST_PATTERNS {
            let outcome = simplex.solve(f64::INFINITY, MOST_PIVOTS);
            self.items
                .iter_mut()
                .for_each(|item| item.price = (simplex.basis.values[column(item)].max(0.0) * FULL_PRICE) as i64);
            let taken;
            (self.dearest, taken) = self.knapsack(room);
            store.work += (self.items.len() * room / 8) as u64;
            if outcome != Outcome::Optimal || self.dearest[room] as f64 <= FULL_PRICE + 1.0 {
                break;
            }
            let pattern =
                super::model::merged(taken.iter().map(|&item| (column(&self.items[item]) as u32, 1)).collect());
            if simplex.height() > 2 * weights.len() {
                (0..simplex.height()).rev().for_each(|row| {
                    if simplex.is_slack(row) {
                        simplex.remove_row(row)
                    }
                });
            }
            simplex.add_row(pattern.into_iter().map(|(column, count)| (column, count as f64)).collect(), (0.0, 1.0));
        }
        store.work += simplex.work;
    }

    /// The greatest sum of some of these weights that is no more than the room.
    fn fullest(sums: &mut Vec<u64>, weights: &[i64], room: i64) -> i64 {
        let all: i64 = weights.iter().sum();
        if all <= room || room > LARGEST_LISTED_ROOM {
            return all.min(room);
        }
        let (last, top) = (room as usize / 64, room as u32 % 64);
        sums.clear();
        sums.resize(last + 1, 0);
        sums[0] = 1;
        for &weight in weights {
            let (words, bits) = (weight as usize / 64, weight as u32 % 64);
            for word in (words..=last).rev() {
                let carried = if word > words { sums[word - words - 1].unbounded_shr(64 - bits) } else { 0 };
                sums[word] |= sums[word - words] << bits | carried;
            }
            if sums[last] >> top & 1 == 1 {
                return room;
            }
        }
        sums[last] &= u64::MAX >> (63 - top);
        let word = sums.iter().rposition(|&word| word != 0).unwrap_or(0);
        (word * 64) as i64 + i64::from(sums[word].ilog2())
    }
}

impl Bound for Packing {
    fn prune(&mut self, store: &mut Store) -> Result<bool, Empty> {
        let widest = self.rows.iter().map(|&row| store.slack(row)).max().unwrap_or(0);
        if store.depth() == 0 && widest > 0 && self.dearest.len() as i64 != widest + 1 {
            let (count, total) = (self.items.len() as i64, self.items.iter().map(|item| item.weight).sum::<i64>());
            if widest <= LARGEST_PRICED_TABLE / count && widest * count / total < FEW_ENTRIES {
                self.set_prices(widest as usize, store);
            }
        }
        let unplaced: Vec<_> =
            self.items.iter().filter(|item| !item.cases.iter().any(|&lit| store.holds(lit))).collect();
        let (mut weight, mut price) =
            unplaced.iter().fold((0, 0), |sum, item| (sum.0 + item.weight, sum.1 + item.price));
        let (mut weights, mut known) = (Vec::new(), (Vec::new(), 0, 0));
        self.wish = None;
        for (value, &row) in self.rows.iter().enumerate() {
            let open = || unplaced.iter().filter(|item| !store.fails(item.cases[value]));
            self.wish = self.wish.or(open().next().map(|item| item.cases[value]));
            weights.clear();
            weights.extend(open().map(|item| item.weight));
            if (&weights, store.slack(row)) != (&known.0, known.1) {
                known.0.clone_from(&weights);
                (known.1, known.2) = (store.slack(row), Self::fullest(&mut self.sums, &weights, store.slack(row)));
            }
            let all = open().map(|item| item.price).sum();
            weight -= known.2;
            price -= self.dearest.get(known.2 as usize).map_or(all, |&most| most.min(all));
        }
        store.work +=
            (self.rows.len() * (self.items.len() / 8 + unplaced.len() * (2 + self.sums.len() / 4) / 2)) as u64;
        if weight > 0 || price > 0 { Err(Empty) } else { Ok(true) }
    }

    fn split(&mut self, _: &mut Store) -> Option<Lit> {
        self.wish
    }
}
