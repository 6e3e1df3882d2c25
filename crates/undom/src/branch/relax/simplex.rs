//! The dual simplex method for variables with two bounds each, on an explicit inverse of the basis.
//!
//! It has steepest-edge pricing and the long-step ratio test, as in Koberstein's thesis (2005). Nothing
//! here is trusted: [`super::certificate`] makes a bound of whatever prices it gives.

/// A value may pass its bound by this much, and a reduced cost may have the wrong sign by this much.
const FEASIBLE: f64 = 1e-7;
const OPTIMAL: f64 = 1e-11;
/// No smaller number is a pivot, and one below the second counts as zero.
const SMALLEST_PIVOT: f64 = 1e-7;
const NEGLIGIBLE: f64 = 1e-12;
/// The inverse is made afresh after so many pivots, or if two ways to a pivot differ by this share.
const PIVOTS_BETWEEN_INVERSIONS: usize = 2000;
const DRIFT: f64 = 1e-7;

const NOT_BASIC: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Outcome {
    Optimal,
    /// The cost has passed the ceiling.
    TooDear,
    /// This row of the inverse shows that there is no solution.
    Infeasible(usize),
    Unfinished,
}

/// What changes with each pivot. The variables are the columns, and then the sum of each row.
#[derive(Clone, Default)]
pub(crate) struct Basis {
    pub bounds: Vec<(f64, f64)>,
    pub values: Vec<f64>,
    reduced: Vec<f64>,
    /// Each variable's place in the basis, and the variable at each place.
    places: Vec<usize>,
    heads: Vec<usize>,
    /// A row for each place, with an entry for each row of the program. And the square of each one's length.
    inverse: Vec<Vec<f64>>,
    norms: Vec<f64>,
    pivots: usize,
}

#[derive(Default)]
pub(crate) struct Simplex {
    costs: Vec<f64>,
    rows: Vec<Vec<(u32, f64)>>,
    columns: Vec<Vec<(u32, f64)>>,
    pub basis: Basis,
    /// Room for the pivot's row and column, for the rows' sums that have shifted, and for the ratio test.
    across: Vec<f64>,
    down: Vec<f64>,
    shifts: Vec<f64>,
    candidates: Vec<(f64, usize)>,
    /// The multiplications so far, as steps.
    pub work: u64,
}

/// Takes a multiple of one row from another, and gives the square of the length of what is left.
fn subtract(row: &mut [f64], factor: f64, other: &[f64]) -> f64 {
    const LANES: usize = 4;
    let ((chunks, rest), (others, others_rest)) = (row.as_chunks_mut::<LANES>(), other.as_chunks::<LANES>());
    let mut squares = [0.0; LANES];
    for (own, other) in chunks.iter_mut().zip(others) {
        for lane in 0..LANES {
            own[lane] -= factor * other[lane];
            squares[lane] += own[lane] * own[lane];
        }
    }
    for (own, other) in rest.iter_mut().zip(others_rest) {
        *own -= factor * other;
        squares[0] += *own * *own;
    }
    squares.iter().sum()
}

impl Simplex {
    /// A program with no rows yet.
    pub fn new(costs: Vec<f64>, bounds: Vec<(f64, f64)>) -> Simplex {
        let values = costs.iter().zip(&bounds).map(|(&cost, ends)| if cost < 0.0 { ends.1 } else { ends.0 }).collect();
        let places = vec![NOT_BASIC; costs.len()];
        let basis = Basis { bounds, values, reduced: costs.clone(), places, ..Basis::default() };
        Simplex { columns: vec![Vec::new(); costs.len()], costs, basis, ..Simplex::default() }
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn cost(&self) -> f64 {
        self.costs.iter().zip(&self.basis.values).map(|(cost, value)| cost * value).sum()
    }

    /// The price of each row.
    pub fn prices(&self) -> &[f64] {
        &self.basis.reduced[self.costs.len()..]
    }

    /// Prices under which the rows contradict each other.
    pub fn ray(&self, place: usize) -> Vec<f64> {
        let head = self.basis.heads[place];
        let sign = if self.basis.values[head] > self.basis.bounds[head].1 { 1.0 } else { -1.0 };
        self.basis.inverse[place].iter().map(|entry| sign * entry).collect()
    }

    /// Whether a row holds nothing back.
    pub fn is_slack(&self, row: usize) -> bool {
        self.basis.places[self.costs.len() + row] != NOT_BASIC
    }

    pub fn add_row(&mut self, terms: Vec<(u32, f64)>, bounds: (f64, f64)) {
        let (row, basis) = (self.rows.len(), &mut self.basis);
        basis.inverse.iter_mut().for_each(|own| own.push(0.0));
        let mut own = vec![0.0; row + 1];
        own[row] = -1.0;
        let (mut norm, mut value) = (1.0, 0.0);
        for &(column, factor) in &terms {
            self.columns[column as usize].push((row as u32, factor));
            value += factor * basis.values[column as usize];
            if let Some(other) = basis.inverse.get(basis.places[column as usize]) {
                norm = subtract(&mut own, -factor, other);
                self.work += row as u64 / 16;
            }
        }
        self.work += (terms.len() + row / 4) as u64;
        basis.heads.push(basis.values.len());
        basis.places.push(row);
        basis.values.push(value);
        basis.bounds.push(bounds);
        basis.reduced.push(0.0);
        basis.inverse.push(own);
        basis.norms.push(norm);
        self.rows.push(terms);
    }

    /// Drops a row that is slack. The last row takes its number.
    pub fn remove_row(&mut self, row: usize) {
        let (var, last, basis) = (self.costs.len() + row, self.rows.len() - 1, &mut self.basis);
        let place = basis.places[var];
        basis.inverse.swap_remove(place);
        basis.norms.swap_remove(place);
        basis.heads.swap_remove(place);
        basis.heads.get(place).into_iter().for_each(|&moved| basis.places[moved] = place);
        basis.inverse.iter_mut().for_each(|own| _ = own.swap_remove(row));
        basis.places.swap_remove(var);
        basis.values.swap_remove(var);
        basis.bounds.swap_remove(var);
        basis.reduced.swap_remove(var);
        if let Some(&place) = basis.places.get(var).filter(|&&place| place != NOT_BASIC) {
            basis.heads[place] = var;
        }
        self.work += (2 * (self.rows[row].len() + self.rows[last].len()) + last / 4) as u64;
        for (column, _) in self.rows.swap_remove(row) {
            self.columns[column as usize].retain(|entry| entry.0 != row as u32);
        }
        for &(column, _) in self.rows.get(row).into_iter().flatten() {
            let entries = self.columns[column as usize].iter_mut();
            entries.filter(|entry| entry.0 == last as u32).for_each(|entry| entry.0 = row as u32);
        }
    }

    /// Pivots until the rows are met, the cost passes the ceiling, or so many pivots are made.
    pub fn solve(&mut self, ceiling: f64, most_pivots: usize) -> Outcome {
        self.rest_at_bounds();
        let mut cost = self.cost();
        for _ in 0..most_pivots {
            if cost > ceiling {
                return Outcome::TooDear;
            }
            let Some((place, excess)) = self.leaving() else { return Outcome::Optimal };
            self.fill_across(place);
            let Some((entering, flips)) = self.entering(excess) else { return Outcome::Infeasible(place) };
            self.fill_down(entering);
            let is_drifting = (self.down[place] - self.across[entering]).abs() > DRIFT * self.across[entering].abs();
            if self.basis.pivots > PIVOTS_BETWEEN_INVERSIONS || (is_drifting && self.basis.pivots > 0) {
                self.invert();
                cost = self.cost();
                continue;
            }
            cost += self.flip(flips) + self.pivot(place, entering, excess > 0.0);
        }
        Outcome::Unfinished
    }

    /// Puts each variable outside the basis at the bound that its reduced cost asks for.
    fn rest_at_bounds(&mut self) {
        self.shifts.resize(self.rows.len(), 0.0);
        for var in 0..self.basis.values.len() {
            let ((low, high), value, reduced) =
                (self.basis.bounds[var], self.basis.values[var], self.basis.reduced[var]);
            let is_high = reduced < -OPTIMAL || (reduced <= OPTIMAL && value >= high);
            let wanted = if is_high { high } else { low };
            if value != wanted && self.basis.places[var] == NOT_BASIC {
                self.shift(var, wanted);
            }
        }
        self.work += self.basis.values.len() as u64 / 3;
        self.follow_shifts();
    }

    fn shift(&mut self, var: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.basis.values[var], value);
        match self.columns.get(var) {
            Some(column) => column.iter().for_each(|&(row, factor)| self.shifts[row as usize] += factor * change),
            None => self.shifts[var - self.costs.len()] -= change,
        }
    }

    /// Moves the variables of the basis, so that each row's sum is right again.
    fn follow_shifts(&mut self) {
        let taken = self.shifts.iter_mut().map(std::mem::take).enumerate();
        let shifts: Vec<_> = taken.filter(|&(_, shift)| shift != 0.0).collect();
        self.work += (shifts.len() * self.rows.len()) as u64 / 8;
        for (own, &head) in self.basis.inverse.iter().zip(&self.basis.heads) {
            self.basis.values[head] -= shifts.iter().map(|&(row, shift)| own[row] * shift).sum::<f64>();
        }
    }

    /// The place whose variable is farthest outside its bounds, and by how much it is above them.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        for (place, (&head, &norm)) in self.basis.heads.iter().zip(&self.basis.norms).enumerate() {
            let ((low, high), value) = (self.basis.bounds[head], self.basis.values[head]);
            let excess = if value > high { value - high } else { (value - low).min(0.0) };
            if excess.abs() > FEASIBLE && excess * excess > steepest * norm {
                (best, steepest) = (Some((place, excess)), excess * excess / norm);
            }
        }
        best
    }

    fn fill_across(&mut self, place: usize) {
        self.across.clear();
        self.across.resize(self.costs.len(), 0.0);
        let own = &self.basis.inverse[place];
        for (row, &weight) in self.rows.iter().zip(own).filter(|(_, weight)| weight.abs() > NEGLIGIBLE) {
            row.iter().for_each(|&(column, factor)| self.across[column as usize] += weight * factor);
            self.work += row.len() as u64 / 8;
        }
        self.across.extend(own.iter().map(|weight| -weight));
        self.work += 10 + self.across.len() as u64 / 4;
    }

    fn fill_down(&mut self, var: usize) {
        let own = [(var.wrapping_sub(self.costs.len()) as u32, -1.0)];
        let column = self.columns.get(var).map_or(&own[..], Vec::as_slice);
        let entry = |own: &Vec<f64>| column.iter().map(|&(row, factor)| own[row as usize] * factor).sum::<f64>();
        self.down.clear();
        self.down.extend(self.basis.inverse.iter().map(entry));
        self.work += ((column.len() + 2) * self.rows.len()) as u64 / 8;
    }

    /// The variable to enter, and how many of the first candidates go to their other bound instead.
    fn entering(&mut self, excess: f64) -> Option<(usize, usize)> {
        let Basis { bounds, values, reduced, places, .. } = &self.basis;
        self.candidates.clear();
        for (var, &entry) in self.across.iter().enumerate().filter(|(_, entry)| entry.abs() > SMALLEST_PIVOT) {
            let direction = if values[var] == bounds[var].0 { 1.0 } else { -1.0 };
            if direction * entry * excess > 0.0 && bounds[var].0 < bounds[var].1 && places[var] == NOT_BASIC {
                self.candidates.push(((direction * reduced[var]).max(0.0) / entry.abs(), var));
            }
        }
        let mut left = excess.abs();
        for flips in 0..self.candidates.len() {
            let rest = &mut self.candidates[flips..];
            self.work += rest.len() as u64 / 4;
            let least = (1..rest.len()).fold(0, |least, own| if rest[own].0 < rest[least].0 { own } else { least });
            rest.swap(0, least);
            let (ratio, var) = rest[0];
            left -= self.across[var].abs() * (bounds[var].1 - bounds[var].0);
            if left <= FEASIBLE {
                // Of those that tie, the largest pivot is the safest.
                let size = |var: usize| self.across[var].abs();
                let tied = rest.iter().filter(|own| (own.0 - ratio) * size(var) <= OPTIMAL).map(|own| own.1);
                return tied.max_by(|&a, &b| size(a).total_cmp(&size(b))).map(|var| (var, flips));
            }
        }
        None
    }

    /// Moves the first candidates to their other bounds, and gives the rise in cost.
    fn flip(&mut self, count: usize) -> f64 {
        let mut rise = 0.0;
        for candidate in 0..count {
            let var = self.candidates[candidate].1;
            let ((low, high), value) = (self.basis.bounds[var], self.basis.values[var]);
            let other = if value == low { high } else { low };
            rise += self.basis.reduced[var] * (other - value);
            self.shift(var, other);
        }
        if count > 0 {
            self.follow_shifts();
        }
        rise
    }

    /// Gives the rise in cost.
    fn pivot(&mut self, place: usize, entering: usize, is_above: bool) -> f64 {
        let (leaving, basis) = (self.basis.heads[place], &mut self.basis);
        let target = if is_above { basis.bounds[leaving].1 } else { basis.bounds[leaving].0 };
        let step = (basis.values[leaving] - target) / self.down[place];
        basis.heads.iter().zip(&self.down).for_each(|(&head, entry)| basis.values[head] -= step * entry);
        basis.values[entering] += step;
        basis.values[leaving] = target;
        let (rise, turn) = (basis.reduced[entering] * step, basis.reduced[entering] / self.across[entering]);
        basis.reduced.iter_mut().zip(&self.across).for_each(|(reduced, entry)| *reduced -= turn * entry);
        basis.reduced[entering] = 0.0;
        self.exchange(place, entering);
        rise
    }

    /// Puts the variable whose column is in `down` at this place of the basis.
    fn exchange(&mut self, place: usize, entering: usize) {
        let basis = &mut self.basis;
        let mut own = std::mem::take(&mut basis.inverse[place]);
        let scale = 1.0 / self.down[place];
        own.iter_mut().for_each(|entry| *entry = if entry.abs() > NEGLIGIBLE { *entry * scale } else { 0.0 });
        basis.norms[place] *= scale * scale;
        for (other, &factor) in self.down.iter().enumerate().filter(|&(other, _)| other != place) {
            if factor.abs() > NEGLIGIBLE {
                basis.norms[other] = subtract(&mut basis.inverse[other], factor, &own);
                self.work += 1 + own.len() as u64 / 20;
            }
        }
        basis.inverse[place] = own;
        basis.places[std::mem::replace(&mut basis.heads[place], entering)] = NOT_BASIC;
        basis.places[entering] = place;
        basis.pivots += 1;
    }

    /// Works out the inverse, the reduced costs and the values afresh. A column that would make it singular leaves.
    fn invert(&mut self) {
        let (width, height) = (self.costs.len(), self.rows.len());
        let mut is_free: Vec<_> = (0..height).map(|row| !self.is_slack(row)).collect();
        let mut wanted: Vec<_> = self.basis.heads.iter().copied().filter(|&head| head < width).collect();
        wanted.sort_by_key(|&column| self.columns[column].len());
        self.basis.places.fill(NOT_BASIC);
        for row in 0..height {
            self.basis.inverse[row].fill(0.0);
            (self.basis.inverse[row][row], self.basis.norms[row]) = (-1.0, 1.0);
            (self.basis.heads[row], self.basis.places[width + row]) = (width + row, row);
        }
        for column in wanted {
            self.fill_down(column);
            let size = |place: &usize| self.down[*place].abs();
            let best = (0..height).filter(|&place| is_free[place]).max_by(|a, b| size(a).total_cmp(&size(b)));
            let Some(place) = best.filter(|place| size(place) > SMALLEST_PIVOT) else { continue };
            is_free[place] = false;
            self.exchange(place, column);
        }
        let mut prices = vec![0.0; height];
        for (own, &head) in self.basis.inverse.iter().zip(&self.basis.heads).filter(|&(_, &head)| head < width) {
            subtract(&mut prices, -self.costs[head], own);
        }
        let paid =
            |column: &Vec<(u32, f64)>| column.iter().map(|&(row, factor)| prices[row as usize] * factor).sum::<f64>();
        let reduced = self.costs.iter().zip(&self.columns).map(|(cost, column)| cost - paid(column));
        self.basis.reduced = reduced.chain(prices.iter().copied()).collect();
        let values = std::mem::replace(&mut self.basis.values, vec![0.0; width + height]);
        for (var, value) in values.into_iter().enumerate() {
            if self.basis.places[var] == NOT_BASIC {
                self.shift(var, value);
            }
        }
        self.basis.pivots = 0;
        self.rest_at_bounds();
    }
}
