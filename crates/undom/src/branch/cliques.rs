//! A bound from conflicts among the choices that lower the cost. All other constraints are dropped.
//!
//! What is left is to find a heavy clique of choices that go together. That is solved by colouring on
//! bit sets, as in San Segundo's BBMC (2011): a set in which all conflict gives only its heaviest member.

use rustc_hash::FxHashMap;

use super::brancher::Bound;
use super::model::{Lit, View};
use super::store::{Empty, Store};

type Set = u128;

/// With more choices, or fewer conflicts among them than this share of the pairs, it is not worth its time.
const MOST_CHOICES: usize = 3000;
const LEAST_DENSITY: f64 = 0.03;
/// The steps for one space, after which that is split instead.
const MOST_STEPS: u64 = 3_000_000;

pub(super) struct Cliques {
    /// Each choice and its gain. Those that go with fewest come last.
    choices: Vec<(Lit, i64)>,
    conflicts: Vec<Vec<bool>>,
    wish: Option<Lit>,
}

impl Cliques {
    pub fn find(store: &Store) -> Option<Cliques> {
        let model = &store.model;
        let priced = model.cost_terms.iter().filter(|&&(var, _)| store.range(var) == (0, 1));
        let choices: Vec<_> =
            priced.map(|&(var, cost)| (if cost < 0 { Lit::on(var) } else { !Lit::on(var) }, cost.abs())).collect();
        let count = Some(choices.len()).filter(|count| (3..=MOST_CHOICES).contains(count) && model.trees.is_empty())?;
        let places: FxHashMap<_, _> = choices.iter().enumerate().map(|(place, choice)| (choice.0, place)).collect();
        let mut conflicts = vec![vec![false; count]; count];
        let mut note = |lits: &[Lit]| {
            let members: Vec<_> = lits.iter().filter_map(|lit| places.get(lit).copied()).collect();
            members.iter().for_each(|&a| members.iter().for_each(|&b| conflicts[a][b] |= a != b));
        };
        model.clauses.iter().filter(|clause| clause.len() == 2).for_each(|pair| note(&[!pair[0], !pair[1]]));
        // The values of one entry conflict too, but a linear program does more with those.
        if model.entries.iter().all(|entry| entry.cases().len() == 2) {
            model.groups.iter().for_each(|group| note(group));
        }
        let mut degrees: Vec<_> = conflicts.iter().map(|own| own.iter().filter(|&&is| is).count()).collect();
        if (degrees.iter().sum::<usize>() as f64) < LEAST_DENSITY * (count * count) as f64 {
            return None;
        }
        let mut order: Vec<_> = (0..count).collect();
        for left in (1..count).rev() {
            let worst = (0..=left).max_by_key(|&place| degrees[order[place]])?;
            order.swap(worst, left);
            order[..left].iter().for_each(|&other| degrees[other] -= usize::from(conflicts[order[left]][other]));
        }
        let conflicts = order.iter().map(|&a| order.iter().map(|&b| conflicts[a][b]).collect()).collect();
        Some(Cliques { choices: order.iter().map(|&own| choices[own]).collect(), conflicts, wish: None })
    }
}

/// A search among a few choices.
struct Hunt {
    gains: Vec<i64>,
    conflicts: Vec<Set>,
    /// For each level, the choices that it has yet to try. The others cannot gain enough without one of these.
    waiting: Vec<usize>,
    steps: u64,
}

impl Hunt {
    /// A member of a clique that gains at least `need`, which is positive. Past the limit on steps, any choice.
    fn clique(&mut self, mut open: Set, need: i64) -> Option<usize> {
        let (start, mut uncoloured, mut bound) = (self.waiting.len(), open, 0);
        while uncoloured != 0 {
            let (mut fitting, mut heaviest) = (uncoloured, 0);
            while fitting != 0 {
                let choice = fitting.trailing_zeros() as usize;
                (fitting, uncoloured) = (fitting & self.conflicts[choice], uncoloured ^ 1 << choice);
                heaviest = heaviest.max(self.gains[choice]);
                if bound + heaviest >= need {
                    self.waiting.push(choice);
                }
            }
            bound += heaviest;
        }
        self.steps += 2 + u64::from(open.count_ones()) / 2;
        while self.waiting.len() > start {
            let choice = self.waiting.pop()?;
            open ^= 1 << choice;
            let (rest, lack) = (open & !self.conflicts[choice], need - self.gains[choice]);
            if lack <= 0 || self.steps > MOST_STEPS || self.clique(rest, lack).is_some() {
                return Some(choice);
            }
        }
        None
    }
}

impl Bound for Cliques {
    fn prune(&mut self, store: &mut Store) -> Result<bool, Empty> {
        let open: Vec<_> = (0..self.choices.len()).filter(|&own| store.is_open(self.choices[own].0)).collect();
        let least = store.model.cost_terms.iter().map(|&(var, cost)| cost.abs() * store.low(View::signed(var, cost)));
        let may_lose = store.most_cost() - least.sum::<i64>();
        let need = open.iter().map(|&own| self.choices[own].1).sum::<i64>() - may_lose;
        store.work += self.choices.len() as u64;
        self.wish = open.last().map(|&own| self.choices[own].0);
        if need <= 0 || open.len() > Set::BITS as usize {
            return Ok(true);
        }
        let against =
            |&own: &usize| open.iter().rev().fold(0, |set, &other| set << 1 | Set::from(self.conflicts[own][other]));
        let mut hunt = Hunt {
            gains: open.iter().map(|&own| self.choices[own].1).collect(),
            conflicts: open.iter().map(against).collect(),
            waiting: Vec::new(),
            steps: open.len().pow(2) as u64 / 8,
        };
        let found = hunt.clique(open.iter().fold(0, |set, _| set << 1 | 1), need);
        store.work += hunt.steps;
        self.wish = Some(self.choices[open[found.ok_or(Empty)?]].0);
        Ok(true)
    }

    fn split(&mut self, _: &mut Store) -> Option<Lit> {
        self.wish
    }
}
