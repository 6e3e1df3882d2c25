//! Prices for an assignment, by shortest augmenting paths (Jonker and Volgenant, 1987). They are not trusted.

const FREE: usize = usize::MAX;

/// Room to work in.
#[derive(Default)]
pub(super) struct Assignment {
    /// The price of each column. None is above zero.
    pub prices: Vec<i64>,
    row_prices: Vec<i64>,
    owners: Vec<usize>,
    distances: Vec<i64>,
    came_from: Vec<usize>,
    /// The columns, with those that a path has reached first.
    columns: Vec<usize>,
}

impl Assignment {
    /// Takes a table with no more rows than columns. It may stop once the rows so far cost more than `enough`.
    pub fn solve(&mut self, costs: &[i64], width: usize, enough: i64) {
        for list in [&mut self.prices, &mut self.distances] {
            list.clear();
            list.resize(width, 0);
        }
        for list in [&mut self.owners, &mut self.came_from] {
            list.clear();
            list.resize(width, FREE);
        }
        self.row_prices.clear();
        self.row_prices.extend(costs.chunks(width).map(|row| row.iter().copied().min().unwrap_or(0)));
        let mut total: i64 = self.row_prices.iter().sum();
        for row in 0..self.row_prices.len() {
            if total > enough {
                return;
            }
            total += self.augment(costs, row);
        }
    }

    /// Gives one more row a column, and says by how much the sum of all prices rises.
    fn augment(&mut self, costs: &[i64], start: usize) -> i64 {
        let width = self.prices.len();
        self.columns.clear();
        self.columns.extend(0..width);
        self.distances.fill(i64::MAX);
        let (mut row, mut via, mut length, mut reached) = (start, FREE, 0, 0);
        while row != FREE {
            let (own, base) = (&costs[row * width..][..width], length - self.row_prices[row]);
            let (mut nearest, mut least) = (reached, i64::MAX);
            for (place, &column) in self.columns.iter().enumerate().skip(reached) {
                let distance = base + own[column] - self.prices[column];
                if distance < self.distances[column] {
                    (self.distances[column], self.came_from[column]) = (distance, via);
                }
                if self.distances[column] < least {
                    (nearest, least) = (place, self.distances[column]);
                }
            }
            self.columns.swap(reached, nearest);
            (via, length, reached) = (self.columns[reached], least, reached + 1);
            row = self.owners[via];
        }
        self.row_prices[start] += length;
        for &column in &self.columns[..reached - 1] {
            self.prices[column] -= length - self.distances[column];
            self.row_prices[self.owners[column]] += length - self.distances[column];
        }
        while via != FREE {
            let before = self.came_from[via];
            self.owners[via] = if before == FREE { start } else { self.owners[before] };
            via = before;
        }
        length
    }
}
