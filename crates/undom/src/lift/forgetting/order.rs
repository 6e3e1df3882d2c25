//! An order of the rows that keeps few waiting. Any order is sound, so a few are tried and the narrowest is kept.

/// An order of the rows, and how long each must be remembered.
pub(super) struct Schedule {
    /// The row at each level, and the level of each row.
    pub order: Vec<i32>,
    pub level: Vec<usize>,
    /// For each row, the last level at which a term reads it.
    pub needed_until: Vec<usize>,
    /// The most rows that wait at one time, and the sum of that count over all levels.
    pub width: usize,
    area: usize,
}

/// What an order must serve.
pub(super) struct Needs<'a> {
    pub rows: usize,
    /// The rows that each term reads, which wait until it is taken.
    pub scopes: Vec<&'a Vec<usize>>,
    /// The sets that are each open from their first row to their last.
    pub covers: Vec<&'a Vec<usize>>,
    /// The sets whose rows must stay together.
    pub groups: Option<&'a [Vec<usize>]>,
}

impl Needs<'_> {
    /// The rows in their own order.
    pub fn as_given(&self) -> Schedule {
        self.in_order((0..self.rows).collect())
    }

    pub fn in_order(&self, order: Vec<usize>) -> Schedule {
        Schedule::new(order, &self.scopes)
    }

    /// The best of a few orders, among them that of each of these `keys`.
    pub fn narrowest(&self, keys: &[Vec<f64>]) -> Schedule {
        if let Some(groups) = self.groups {
            return Schedule::new(with_the_rest(self.rows, groups.concat()), &self.scopes);
        }
        let neighbours = neighbours(self.rows, &[&self.scopes[..], &self.covers].concat());
        let (wide, shallow) = breadth_first(&neighbours);
        let sorted = |key: &Vec<f64>| {
            let mut order: Vec<_> = (0..self.rows).collect();
            order.sort_by(|&a, &b| key[a].total_cmp(&key[b]));
            order
        };
        let orders = [depth_first(&neighbours), depth_first(&shallow), wide].into_iter().chain(keys.iter().map(sorted));
        let schedules = std::iter::once(self.as_given()).chain(orders.map(|order| Schedule::new(order, &self.scopes)));
        let open =
            |schedule: &Schedule| self.covers.iter().map(|set| schedule.last(set) - schedule.first(set)).sum::<usize>();
        schedules.min_by_key(|schedule| (schedule.width, schedule.area + open(schedule))).expect("an order")
    }
}

impl Schedule {
    fn new(order: Vec<usize>, scopes: &[&Vec<usize>]) -> Schedule {
        let mut level = vec![0; order.len()];
        order.iter().enumerate().for_each(|(at, &row)| level[row] = at);
        let mut schedule = Schedule {
            order: order.iter().map(|&row| row as i32).collect(),
            needed_until: level.clone(),
            level,
            width: 0,
            area: 0,
        };
        for scope in scopes {
            let last = schedule.last(scope);
            scope.iter().for_each(|&row| schedule.needed_until[row] = schedule.needed_until[row].max(last));
        }
        let mut released = vec![0; order.len()];
        schedule.needed_until.iter().for_each(|&level| released[level] += 1);
        let mut waiting = 0;
        for released in released {
            waiting = waiting + 1 - released;
            (schedule.width, schedule.area) = (schedule.width.max(waiting), schedule.area + waiting);
        }
        schedule
    }

    /// The level at which the first of these rows is decided.
    pub fn first(&self, rows: &[usize]) -> usize {
        rows.iter().map(|&row| self.level[row]).min().unwrap_or(0)
    }

    /// The level at which all these rows have been decided.
    pub fn last(&self, rows: &[usize]) -> usize {
        rows.iter().map(|&row| self.level[row]).max().unwrap_or(0)
    }

    /// Whether no other row comes between these.
    pub fn keeps_together(&self, rows: &[usize]) -> bool {
        let last = self.last(rows);
        rows.iter().all(|&row| self.level[row] + rows.len() > last)
    }
}

fn with_the_rest(rows: usize, mut order: Vec<usize>) -> Vec<usize> {
    let mut is_placed = vec![false; rows];
    order.iter().for_each(|&row| is_placed[row] = true);
    order.extend((0..rows).filter(|&row| !is_placed[row]));
    order
}

/// The rows of one term are joined in a ring, which is as good as all their pairs for finding an order.
fn neighbours(rows: usize, scopes: &[&Vec<usize>]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); rows];
    for scope in scopes.iter().filter(|scope| scope.len() > 1) {
        for (&a, &b) in scope.iter().zip(scope.iter().cycle().skip(1)) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    for own in &mut neighbours {
        own.sort_unstable();
        own.dedup();
    }
    neighbours
}

/// The rows with the fewest neighbours first: they tend to lie at the rim.
fn roots(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let mut roots: Vec<_> = (0..neighbours.len()).collect();
    roots.sort_by_key(|&row| neighbours[row].len());
    roots
}

/// Cuthill and McKee's order, which suits grids and bands; and each row's neighbours in the forest that it grows.
fn breadth_first(neighbours: &[Vec<usize>]) -> (Vec<usize>, Vec<Vec<usize>>) {
    let mut forest = vec![Vec::new(); neighbours.len()];
    let (mut order, mut is_met, mut done) = (Vec::new(), vec![false; neighbours.len()], 0);
    for root in roots(neighbours) {
        order.extend((!std::mem::replace(&mut is_met[root], true)).then_some(root));
        while let Some(&row) = order.get(done) {
            let fresh = order.len();
            order.extend(neighbours[row].iter().filter(|&&next| !std::mem::replace(&mut is_met[next], true)));
            order[fresh..].sort_by_key(|&next| neighbours[next].len());
            for &next in &order[fresh..] {
                forest[row].push(next);
                forest[next].push(row);
            }
            done += 1;
        }
    }
    (order, forest)
}

/// A depth-first forest with the largest subtree of each row last, so that the row is forgotten before it.
fn depth_first(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let rows = neighbours.len();
    // The roots hang from one more row.
    let (mut children, mut sizes, mut is_met) = (vec![Vec::new(); rows + 1], vec![1usize; rows + 1], vec![false; rows]);
    let roots = roots(neighbours);
    let mut path = vec![(rows, roots.iter())];
    while let Some((row, untried)) = path.last_mut() {
        let row = *row;
        if let Some(&next) = untried.find(|&&next| !std::mem::replace(&mut is_met[next], true)) {
            children[row].push(next);
            path.push((next, neighbours[next].iter()));
            continue;
        }
        children[row].sort_by_key(|&child| sizes[child]);
        sizes[row] += children[row].iter().map(|&child| sizes[child]).sum::<usize>();
        path.pop();
    }
    let (mut order, mut waiting) = (Vec::new(), vec![rows]);
    while let Some(row) = waiting.pop() {
        order.push(row);
        waiting.extend(children[row].iter().rev());
    }
    order.split_off(1)
}
