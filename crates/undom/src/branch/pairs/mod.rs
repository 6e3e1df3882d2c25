//! A search for costs that are a sum of terms on one entry or two. All constraints but `distinct` are dropped.
//!
//! The entries are decided in one order. Those still to come are bounded by what each would add at its
//! best, and the terms among them by one of two ways. If all entries differ, each is given its best
//! partners, and an assignment is solved (Gilmore, 1962; Lawler, 1963). If not, those terms were solved
//! on their own beforehand, the last entries first (Russian dolls: Verfaillie, Lemaître and Schiex, 1996).

mod assignment;
mod partners;

use partners::Partners;

use super::splits::exhaust;
use super::store::Store;
use super::{Standing, Worker};

/// The spaces between two looks at the limit.
const BURST: usize = 64;

/// A term on two entries: a table with a row for each value of the first.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub entries: [usize; 2],
    pub costs: Vec<i64>,
}

/// A cost, as tables. The entries are those of the model, and all have the same values.
#[derive(Clone, Debug)]
pub(crate) struct Pairs {
    pub values: usize,
    /// For each entry, what each of its values costs.
    pub singles: Vec<Vec<i64>>,
    pub pairs: Vec<Pair>,
    pub constant: i64,
    pub are_distinct: bool,
}

/// The values that one entry has yet to try, the last first, each with a bound.
type Options = Vec<(i64, usize)>;

pub(super) struct PairSearch {
    store: Store,
    values: usize,
    constant: i64,
    /// The entries in the order in which they are decided. All that follows goes by places in that.
    order: Vec<usize>,
    /// For each place, its terms with later ones.
    later: Vec<Vec<(usize, Vec<i64>)>>,
    /// For each depth: what each value of each place would add, and the cost so far.
    adds: Vec<Vec<i64>>,
    spent: Vec<i64>,
    singles: Vec<i64>,
    partners: Option<Partners>,
    /// The least that the terms among the places from each one on can come to.
    dolls: Vec<i64>,
    /// The first place of the search under way. Until that is the whole problem, the best that it has found.
    first: usize,
    doll: Option<i64>,
    options: Vec<Options>,
    chosen: Vec<usize>,
    depth: usize,
}

impl PairSearch {
    pub fn new(pairs: Pairs, store: Store) -> PairSearch {
        let (count, values, order) = (pairs.singles.len(), pairs.values, most_tied_first(&pairs));
        let mut places = vec![0; count];
        order.iter().enumerate().for_each(|(place, &entry)| places[entry] = place);
        let mut later = vec![Vec::new(); count];
        for Pair { entries, costs } in pairs.pairs {
            let [a, b] = entries.map(|entry| places[entry]);
            let turned = || (0..values * values).map(|cell| costs[cell % values * values + cell / values]).collect();
            if a < b { later[a].push((b, costs)) } else { later[b].push((a, turned())) }
        }
        let mut search = PairSearch {
            singles: order.iter().flat_map(|&entry| pairs.singles[entry].iter().copied()).collect(),
            partners: pairs.are_distinct.then(|| Partners::new(&later, values)),
            adds: vec![vec![0; count * values]; count + 1],
            spent: vec![0; count + 1],
            dolls: vec![0; count + 1],
            first: if pairs.are_distinct { 0 } else { count - 1 },
            doll: None,
            options: vec![Vec::new(); count + 1],
            chosen: vec![0; count],
            depth: 0,
            constant: pairs.constant,
            store,
            values,
            order,
            later,
        };
        search.begin();
        search
    }

    /// Begins the search of the places from `first` on.
    fn begin(&mut self) {
        let (first, is_whole) = (self.first, self.first == 0);
        (self.depth, self.doll) = (first, (!is_whole).then_some(i64::MAX));
        self.spent[first] = if is_whole { self.constant } else { 0 };
        if is_whole {
            self.adds[first].clone_from(&self.singles)
        } else {
            self.adds[first].fill(0)
        }
        // What the model rules out from the start, such as mirror images, is not tried.
        let cases = self.store.model.entries[self.order[first]].cases();
        let is_open = |&value: &usize| !is_whole || !self.store.fails(cases[value].1);
        self.options[first] = (0..self.values).rev().filter(is_open).map(|value| (i64::MIN, value)).collect();
    }

    /// Gives the place at this depth a value, and lists those of the next that may lead to a cost within the limit.
    fn choose(&mut self, value: usize, limit: i64) {
        let (place, values) = (self.depth, self.values);
        let [before, adds] = self.adds.get_disjoint_mut([place, place + 1]).expect("two depths");
        let spent = self.spent[place] + before[place * values + value];
        let rest = (place + 1) * values;
        adds[rest..].copy_from_slice(&before[rest..]);
        for (other, costs) in &self.later[place] {
            let row = &costs[value * values..][..values];
            adds[other * values..][..values].iter_mut().zip(row).for_each(|(add, cost)| *add += cost);
        }
        (self.chosen[place], self.spent[place + 1], self.depth) = (value, spent, place + 1);
        let (options, adds) = (&mut self.options[place + 1], &adds[rest..]);
        options.clear();
        self.store.work += 2 + adds.len() as u64 / 12;
        if adds.is_empty() {
            return;
        }
        if let Some(partners) = &mut self.partners {
            self.store.work += partners.bound(&self.chosen[..=place], adds, spent, limit, options);
        } else {
            let least = |own: &[i64]| own.iter().copied().min().unwrap_or(0);
            let others: i64 = match adds[values..].as_chunks() {
                (pairs, []) if values == 2 => pairs.iter().map(|&[a, b]: &[i64; 2]| a.min(b)).sum(),
                _ => adds[values..].chunks(values).map(least).sum(),
            };
            let base = spent + others + self.dolls[place + 1];
            options.extend(adds[..values].iter().map(|add| base + add).zip(0..).filter(|&(bound, _)| bound <= limit));
        }
        options.sort_unstable_by(|a, b| b.cmp(a));
    }

    /// Completes the chosen values to a solution of the model, if they meet its other constraints.
    fn offer(&mut self, standing: &mut Standing) {
        let model = self.store.model.clone();
        let mut cases =
            self.order.iter().zip(&self.chosen).map(|(&entry, &value)| model.entries[entry].cases()[value].1);
        self.store.descend();
        if cases.try_for_each(|lit| self.store.assume(lit)).and_then(|()| self.store.propagate()).is_ok() {
            exhaust(&mut self.store, standing);
        }
        self.store.back_to(0);
    }

    /// It is false once the whole problem has been searched.
    fn step(&mut self, standing: &mut Standing) -> bool {
        let limit = self.doll.map_or(standing.limit, |best| best - 1);
        if self.depth == self.order.len() && self.spent[self.depth] <= limit {
            match &mut self.doll {
                Some(best) => *best = self.spent[self.depth],
                None => self.offer(standing),
            }
        }
        match (self.options[self.depth].pop().filter(|&(bound, _)| bound <= limit), self.doll) {
            (Some((_, value)), _) => self.choose(value, limit),
            _ if self.depth > self.first => self.depth -= 1,
            (_, Some(best)) => {
                (self.dolls[self.first], self.first) = (best, self.first - 1);
                self.begin();
            }
            (_, None) => return false,
        }
        true
    }
}

/// Each next entry is the one with the most at stake with those ahead of it, and then with all.
fn most_tied_first(pairs: &Pairs) -> Vec<usize> {
    let count = pairs.singles.len();
    let mut ties = vec![Vec::new(); count];
    for Pair { entries: [a, b], costs } in &pairs.pairs {
        let spread = costs.iter().max().zip(costs.iter().min()).map_or(0, |(most, least)| most - least);
        ties[*a].push((*b, spread));
        ties[*b].push((*a, spread));
    }
    let mut stakes: Vec<i64> = ties.iter().map(|own| own.iter().map(|tie| tie.1).sum()).collect();
    let mut order: Vec<_> = (0..count).collect();
    for done in 0..count {
        let next = (done..count).max_by_key(|&place| stakes[order[place]]).unwrap_or(done);
        order.swap(done, next);
        ties[order[done]].iter().for_each(|&(other, spread)| stakes[other] += spread);
    }
    order
}

impl Worker for PairSearch {
    fn work(&self) -> u64 {
        self.store.work
    }

    fn advance(&mut self, standing: &mut Standing) {
        let is_open = (0..BURST).all(|_| self.step(standing));
        standing.splits += BURST as u64 / 2;
        standing.is_stuck |= self.store.is_stuck;
        standing.prove(is_open.then_some(i64::MIN));
    }
}
