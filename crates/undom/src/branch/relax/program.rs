//! The linear program of a model: in whole numbers, which are trusted, and scaled for the simplex method.
//!
//! Rows join it only once they are broken, and leave when they have long been slack.

use rustc_hash::FxHashMap;

use super::certificate::{Certificate, Program};
use super::simplex::{Outcome, Simplex};
use crate::branch::model::{Cut, Terms, Var};
use crate::branch::store::{Empty, Narrowed, Store};

/// The inverse of the basis has an entry for each two rows.
pub(super) const MOST_ROWS: usize = 2500;
/// A row is broken if it is missed by this share of its length.
const BROKEN: f64 = 1e-5;
/// A row leaves after it has been slack in so many solutions running.
const OLDEST: u32 = 12;
/// Each cost is moved by about this share, so that pivots seldom tie.
const NUDGE: f64 = 1e-7;
/// A cost of zero is moved as if it were this share of the greatest. Much less would be lost in the method's tolerance, and it could cycle.
const LEAST_NUDGED: f64 = 0.02;
/// No sum of a row's terms may be larger, so that the sums of a certificate fit.
const LARGEST_SUM: i128 = 1 << 61;

const NO_COLUMN: u32 = u32::MAX;

/// Where a row of the program came from, and how it has fared.
struct Record {
    /// Its place in the pool, unless a separator made it.
    pooled: Option<usize>,
    scale: f64,
    age: u32,
}

pub(super) struct Linear {
    pub columns: Vec<Var>,
    column_of: Vec<u32>,
    costs: Vec<i64>,
    constant: i64,
    cost_scale: f64,
    /// The rows of the model, and whether each is in the program now. Their terms are by column.
    pool: Vec<(Cut, bool)>,
    rows: Vec<Cut>,
    records: Vec<Record>,
    pub simplex: Simplex,
    certificate: Certificate,
}

impl Linear {
    /// The program of these rows, before any decision. `None` if it would begin with too many.
    pub fn new(store: &mut Store, cost: &Terms, cuts: &[Cut], more: impl Iterator<Item = Var>) -> Option<Linear> {
        let mut column_of = vec![NO_COLUMN; store.model.domains.len()];
        let mut columns = Vec::new();
        for var in cuts.iter().flat_map(|cut| &cut.terms).chain(cost).map(|term| term.0).chain(more) {
            if column_of[var as usize] == NO_COLUMN && !store.is_fixed(var) {
                column_of[var as usize] = columns.len() as u32;
                columns.push(var);
            }
        }
        let (mut costs, mut constant) = (vec![0; columns.len()], 0);
        for &(var, factor) in cost {
            match costs.get_mut(column_of[var as usize] as usize) {
                Some(own) => *own = factor,
                None => constant += factor * store.range(var).0,
            }
        }
        let cost_scale = 1.0 / costs.iter().map(|cost| cost.abs()).max().unwrap_or(0).max(1) as f64;
        let (mut rng, bounds) = (fastrand::Rng::with_seed(0), columns.iter().map(|&var| ends(store, var)));
        let mut nudged = |(&cost, (low, high)): (&i64, (f64, f64))| {
            (cost as f64 + NUDGE * (1.0 + rng.f64()) * (cost.abs() as f64 + LEAST_NUDGED / cost_scale) / (high - low))
                * cost_scale
        };
        let simplex = Simplex::new(costs.iter().zip(bounds.clone()).map(&mut nudged).collect(), bounds.collect());
        let (pool, rows, records, certificate) = Default::default();
        let mut linear =
            Linear { columns, column_of, costs, constant, cost_scale, pool, rows, records, simplex, certificate };
        linear.fill_pool(store, cuts);
        let equations: Vec<_> = (0..linear.pool.len()).filter(|&row| is_equation(&linear.pool[row].0)).collect();
        if equations.len() > MOST_ROWS {
            return None;
        }
        equations.into_iter().for_each(|row| linear.add_pooled(row));
        Some(linear)
    }

    /// Two limits on one sum become one row.
    fn fill_pool(&mut self, store: &mut Store, cuts: &[Cut]) {
        let mut known = FxHashMap::<Terms, usize>::default();
        for cut in cuts {
            store.work += 10 + 2 * cut.terms.len() as u64;
            let Some(mut row) = self.by_column(&tightened(cut, store), store) else { continue };
            if row.terms.iter().min().is_some_and(|first| first.1 < 0) {
                row.terms.iter_mut().for_each(|term| term.1 = -term.1);
                (row.least, row.most) = (-row.most, -row.least);
            }
            let place = *known.entry(row.terms.clone()).or_insert(self.pool.len());
            match self.pool.get_mut(place) {
                Some((own, _)) => (own.least, own.most) = (own.least.max(row.least), own.most.min(row.most)),
                None => self.pool.push((row, false)),
            }
        }
    }

    /// The same row on the columns, with two finite ends. `None` if it says nothing, or cannot be written so.
    fn by_column(&self, cut: &Cut, store: &Store) -> Option<Cut> {
        let (mut terms, mut fixed, mut low, mut high) = (Vec::new(), 0, 0, 0);
        for &(var, factor) in &cut.terms {
            let ((least, most), column) = (store.first_range(var), self.column_of[var as usize]);
            let ends = [least, most].map(|end| i128::from(factor) * i128::from(end));
            if least == most {
                fixed += ends[0];
                continue;
            }
            terms.push((Some(column).filter(|&column| column != NO_COLUMN)?, factor));
            (low, high) = (low + ends[0].min(ends[1]), high + ends[0].max(ends[1]));
        }
        let (least, most) = ((i128::from(cut.least) - fixed).max(low), (i128::from(cut.most) - fixed).min(high));
        let is_of_use = (least > low || most < high) && least <= most && low.abs().max(high.abs()) < LARGEST_SUM;
        is_of_use.then_some(Cut { terms, least: least as i64, most: most as i64 })
    }

    fn add(&mut self, row: Cut, pooled: Option<usize>) {
        let scale = 1.0 / row.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1) as f64;
        let terms = row.terms.iter().map(|&(column, factor)| (column, factor as f64 * scale)).collect();
        self.simplex.add_row(terms, (row.least as f64 * scale, row.most as f64 * scale));
        self.records.push(Record { pooled, scale, age: 0 });
        self.rows.push(row);
    }

    fn add_pooled(&mut self, place: usize) {
        self.pool[place].1 = true;
        self.add(self.pool[place].0.clone(), Some(place));
    }

    /// How far the solution is from meeting a row.
    fn miss(&self, row: &Cut) -> f64 {
        let values = &self.simplex.basis.values;
        let sum: f64 = row.terms.iter().map(|&(column, factor)| factor as f64 * values[column as usize]).sum();
        let miss = (sum - row.most as f64).max(row.least as f64 - sum);
        if miss <= 0.0 {
            return 0.0;
        }
        miss / row.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt()
    }

    /// Adds the rows of the pool that are broken most, at most so many. It gives how many.
    pub fn add_broken(&mut self, most: usize) -> usize {
        let waiting = || self.pool.iter().enumerate().filter(|(_, (_, is_in))| !is_in);
        let mut broken: Vec<_> =
            waiting().map(|(place, (row, _))| (self.miss(row), place)).filter(|own| own.0 > BROKEN).collect();
        self.simplex.work += waiting().map(|(_, (row, _))| 4 + row.terms.len() as u64).sum::<u64>() / 8;
        broken.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Rows on the same variables mostly say the same, so those that share one with a worse row wait.
        let (mut is_taken, before) = (vec![false; self.columns.len()], self.rows.len());
        for (_, place) in broken {
            let last = self.pool[place].0.terms.last().map_or(0, |term| term.0 as usize);
            if self.rows.len() < MOST_ROWS.min(before + most) && !std::mem::replace(&mut is_taken[last], true) {
                self.add_pooled(place);
            }
        }
        self.rows.len() - before
    }

    /// Adds a row on the model's variables, if it is broken.
    pub fn add_cut(&mut self, cut: &Cut, store: &Store) -> bool {
        self.simplex.work += cut.terms.len() as u64;
        let row = self.by_column(cut, store).filter(|row| self.miss(row) > BROKEN && self.rows.len() < MOST_ROWS);
        row.map(|row| self.add(row, None)).is_some()
    }

    /// The rows that separators made, on the model's variables.
    pub fn separated(&self) -> impl Iterator<Item = Cut> {
        let on_vars =
            |row: &Cut| row.terms.iter().map(|&(column, factor)| (self.columns[column as usize], factor)).collect();
        let own = self.rows.iter().zip(&self.records).filter(|(_, record)| record.pooled.is_none());
        own.map(move |(row, _)| Cut { terms: on_vars(row), ..*row })
    }

    pub fn drop_old_rows(&mut self) {
        for row in (0..self.rows.len()).rev() {
            let is_idle = self.simplex.is_slack(row) && !is_equation(&self.rows[row]);
            self.records[row].age = if is_idle { self.records[row].age + 1 } else { 0 };
            if self.records[row].age > OLDEST {
                self.simplex.remove_row(row);
                self.rows.swap_remove(row);
                self.records.swap_remove(row).pooled.into_iter().for_each(|place| self.pool[place].1 = false);
            }
        }
    }

    pub fn has_column(&self, var: Var) -> bool {
        self.column_of[var as usize] != NO_COLUMN
    }

    /// The value of a variable in the last solution.
    pub fn value(&self, var: Var, store: &Store) -> f64 {
        match self.column_of[var as usize] {
            NO_COLUMN => store.range(var).0 as f64,
            column => self.simplex.basis.values[column as usize],
        }
    }

    /// The cost of the last solution.
    pub fn cost(&self) -> f64 {
        self.simplex.cost() / self.cost_scale + self.constant as f64
    }

    /// Solves it on the bounds that the simplex method has, until its cost is well above this limit.
    pub fn resume(&mut self, limit: i64, most_pivots: usize) -> Outcome {
        let ceiling = (limit - self.constant) as f64;
        self.simplex.solve((ceiling + 0.01 + ceiling.abs() * 10.0 * NUDGE) * self.cost_scale, most_pivots)
    }

    /// Solves it on the bounds of a space, and narrows that by what the prices prove.
    pub fn solve(&mut self, store: &mut Store, most_pivots: usize) -> Result<Outcome, Empty> {
        self.simplex.basis.bounds.iter_mut().zip(&self.columns).for_each(|(own, &var)| *own = ends(store, var));
        let outcome = self.resume(store.most_cost(), most_pivots);
        self.certify(outcome, store).map(|()| outcome)
    }

    fn certify(&mut self, outcome: Outcome, store: &mut Store) -> Narrowed {
        let (prices, scale) = match outcome {
            Outcome::Infeasible(place) => (self.simplex.ray(place), 1.0),
            _ => (self.simplex.prices().to_vec(), self.cost_scale),
        };
        let prices: Vec<_> = prices.iter().zip(&self.records).map(|(price, own)| price * own.scale / scale).collect();
        let priced = self.rows.iter().zip(&prices).filter(|&(_, &price)| price != 0.0);
        store.work += (priced.map(|(row, _)| row.terms.len()).sum::<usize>() / 4 + self.columns.len()) as u64;
        let program = Program { columns: &self.columns, costs: &self.costs, constant: self.constant, rows: &self.rows };
        if self.certificate.check(&program, &prices, matches!(outcome, Outcome::Infeasible(_)), store).is_none() {
            return Ok(());
        }
        let conclusions = self.certificate.conclusions(&self.columns, store).ok_or(Empty)?;
        conclusions.into_iter().try_for_each(|lit| store.assume(lit))?;
        store.propagate()
    }
}

/// A row with one end, in which no truth value has a greater factor than it takes to make the row hold for sure.
///
/// The model has chosen its factors on wider ranges than propagation leaves.
fn tightened(cut: &Cut, store: &Store) -> Cut {
    let (sign, mut most) = match (cut.least, cut.most) {
        (i64::MIN, most) => (1, most),
        (least, i64::MAX) => (-1, -least),
        _ => return cut.clone(),
    };
    let mut terms: Terms = cut.terms.iter().map(|&(var, factor)| (var, sign * factor)).collect();
    let highest = |&(var, factor): &(Var, i64)| {
        let (low, high) = store.first_range(var);
        i128::from(factor) * i128::from(if factor > 0 { high } else { low })
    };
    let excess = i64::try_from(terms.iter().map(highest).sum::<i128>() - i128::from(most)).unwrap_or(0);
    for (_, factor) in terms.iter_mut().filter(|term| excess > 0 && store.first_range(term.0) == (0, 1)) {
        most -= (*factor - excess).max(0);
        *factor = (*factor).clamp(-excess, excess);
    }
    Cut::at_most(terms, most)
}

fn is_equation(row: &Cut) -> bool {
    row.least == row.most
}

fn ends(store: &Store, var: Var) -> (f64, f64) {
    let (low, high) = store.range(var);
    (low as f64, high as f64)
}
