//! Random data for a spec's `given` lines: small, and full of ties, zeros and negative numbers.
//!
//! The type of a given says what is drawn, and its name how much: limits are larger than what they
//! limit, and `needs` are few. Every row has an `id`, so that one can be dropped without moving others.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Map, Value, json};

use super::case::{Case, mentions};

struct Domain {
    all: Vec<String>,
    /// The rows that a solution may use, in an order that most precedences follow.
    usable: Vec<String>,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    domains: BTreeMap<&'static str, Domain>,
    /// Numbers run from 0 or 1 up to this. When it is small, nearly everything ties.
    spread: i64,
    least: i64,
    negatives: bool,
    huge: bool,
    /// How many ordinary numbers it takes to reach a limit.
    slack: i64,
    /// The value of `few`, which may be the size of an array.
    few: i64,
}

pub fn generate(case: &Case, rng: &mut Rng) -> Value {
    let text = case.text();
    // Beside a huge number, rounding would swallow the differences between reals.
    let reals = mentions(&text, "real") || text.contains(" / ") || text.contains("0.");
    let mut generator = Generator {
        domains: domains(case, rng),
        spread: [1, 2, 3, 3, 5, 9, 9, 300][rng.usize(..8)],
        least: i64::from(rng.u8(..3) == 0),
        negatives: rng.u8(..4) > 0,
        huge: !reals && rng.u8(..20) == 0,
        slack: rng.i64(1..=5),
        few: rng.i64(0..=3),
        rng,
    };
    Value::Object(case.givens().map(|(name, ty)| (name.to_owned(), generator.value(name, ty))).collect())
}

/// Sizes that enumeration can manage.
fn domains(case: &Case, rng: &mut Rng) -> BTreeMap<&'static str, Domain> {
    let text = case.text();
    let most = match () {
        () if text.matches("find ").count() > 1 || text.contains("partition of") => {
            4 + usize::from(text.contains("into sets"))
        }
        () if text.contains("subset of") => 7,
        () if text.contains("permutation of") => 6,
        () if text.contains("sequence of") => 5,
        () => 4,
    };
    let (nodes, edges) = if text.contains("walk in") { (rng.usize(1..=4), 6) } else { (rng.usize(1..=5), 8) };
    let mut size = |most: usize| if rng.u8(..8) == 0 { rng.usize(..=1) } else { rng.usize(most - 2..=most) };
    let referred = case.givens().any(|(_, ty)| ty == "rows" || ty.contains(": rows"));
    let (rows, edges, groups) = (size(most).max(usize::from(referred)), size(edges), size(3).max(1));
    // Past 64 rows a set takes several words, and past 400 it leaves the registers.
    // Deriving takes time in a power of the size, for a matrix or for aggregates within aggregates.
    let costly = text.contains("[rows, rows]") || case.lines.iter().any(|line| line.matches(" for ").count() > 1);
    let mut wide = |wanted: bool| match rng.u8(..3) {
        0 if wanted && !costly => 400 + rng.usize(..60),
        1 if wanted => 62 + rng.usize(..8),
        _ => usize::from(wanted),
    };
    let spare_rows = wide(text.contains("usable: set of rows"));
    let spare_edges = wide(text.contains("usable: set of g.edges"));
    let spare_nodes = if mentions(&text, "connected") || case.is_endless() { 0 } else { wide(edges % 4 == 3) };
    let sizes = [
        ("rows", 'r', rows, spare_rows),
        ("groups", 'q', groups, 0),
        ("g.nodes", 'n', nodes, spare_nodes),
        ("g.edges", 'e', edges, spare_edges),
    ];
    let domain = |(name, letter, used, spare): (&'static str, char, usize, usize)| {
        let all: Vec<_> = (0..used + spare).map(|i| format!("{letter}{i}")).collect();
        let mut usable = all.clone();
        rng.shuffle(&mut usable);
        // The last row lies in the last word.
        if let Some(last) = usable.iter().position(|row| Some(row) == all.last()) {
            usable.swap(last, rng.usize(..used.max(1)));
        }
        usable.truncate(used);
        (name, Domain { all, usable })
    };
    sizes.into_iter().map(domain).collect()
}

impl Generator<'_> {
    fn value(&mut self, name: &str, ty: &str) -> Value {
        if let Some((kind, columns)) = ty.strip_suffix(')').and_then(|ty| ty.split_once('(')) {
            return if kind == "table" { self.rows(name, columns) } else { self.graph(columns) };
        }
        if let Some((element, dims)) = ty.strip_suffix(']').and_then(|ty| ty.split_once('[')) {
            return match dims.split_once(", ") {
                Some((dim, _)) => self.matrix(name, element, dim),
                None if let Ok(size) = dims.parse() => (0..size).map(|_: usize| self.value(name, element)).collect(),
                None if dims == "few" => (0..self.few).map(|_| self.value(name, element)).collect(),
                None => {
                    self.domains[dims].all.clone().into_iter().map(|row| (row, self.value(name, element))).collect()
                }
            };
        }
        match ty {
            "nat" | "int" => json!(self.whole(name, ty == "int")),
            "real" if name == "chance" => json!([0.0, 0.1, 0.25, 0.5, 0.5, 0.9, 1.0, 1.0, 1.5][self.rng.usize(..9)]),
            "real" => json!(self.whole(name, true) as f64 / [1.0, 4.0, 4.0, 10.0][self.rng.usize(..4)]),
            "bool" => json!(self.rng.u8(..3) > 0),
            _ => match ty.strip_prefix("set of ") {
                Some(of) if name == "usable" => json!(self.domains[of].usable),
                Some(of) => self.domains[of].usable.iter().filter(|_| self.rng.u8(..5) < 2).cloned().collect(),
                None => json!(self.rng.choice(&self.domains[ty].usable).expect("a row to refer to")),
            },
        }
    }

    fn whole(&mut self, name: &str, signed: bool) -> i64 {
        let sign = if signed && self.negatives && self.rng.u8(..4) == 0 { -1 } else { 1 };
        if self.huge && self.rng.u8(..5) == 0 {
            return sign * [1 << 31, 1 << 32, (1 << 53) + 1, 1 << 61, 1 << 62, i64::MAX - 1][self.rng.usize(..6)];
        }
        match name {
            "few" => self.few,
            "due" | "limit" | "cap" => {
                self.rng.i64(self.spread * (self.slack - 1) / 2..=self.spread * (self.slack + 1))
            }
            "ready" | "start" => sign * self.rng.i64(0..=self.spread * self.slack / 2 + 1),
            _ => sign * self.rng.i64(self.least..=self.spread),
        }
    }

    fn rows(&mut self, table: &str, columns: &str) -> Value {
        let ids = self.domains[table].all.clone();
        let row = |id: String| {
            let mut row = Map::from_iter([("id".to_owned(), json!(id))]);
            for (name, ty) in columns.split(", ").filter_map(|column| column.split_once(": ")) {
                let value = if name == "needs" { self.needs(table, &id) } else { self.value(name, ty) };
                row.insert(name.to_owned(), value);
            }
            Value::Object(row)
        };
        ids.into_iter().map(row).collect()
    }

    /// Mostly rows from earlier in one hidden order, so that precedences can usually be met.
    fn needs(&mut self, table: &str, id: &str) -> Value {
        let usable = &self.domains[table].usable;
        let place = usable.iter().position(|row| row == id).unwrap_or(0);
        let needed = |&(i, _): &(usize, &String)| self.rng.u8(..100) < if i < place { 30 } else { 1 };
        usable.iter().enumerate().filter(needed).map(|(_, row)| row.clone()).collect()
    }

    /// Ends are drawn freely, which gives loops, parallel edges and parts out of reach.
    fn graph(&mut self, columns: &str) -> Value {
        let mut edges = self.rows("g.edges", columns);
        let (nodes, chain) = (&self.domains["g.nodes"], self.rng.bool());
        let n = nodes.usable.len();
        for (i, edge) in edges.as_array_mut().expect("rows").iter_mut().enumerate() {
            let (from, to) = if chain && i < n { (i, (i + 1) % n) } else { (self.rng.usize(..n), self.rng.usize(..n)) };
            (edge["from"], edge["to"]) = (json!(nodes.usable[from]), json!(nodes.usable[to]));
        }
        json!({"nodes": nodes.all, "edges": edges})
    }

    /// Sometimes symmetric, and sometimes with the triangle inequality, or with it in all but one place.
    fn matrix(&mut self, name: &str, element: &str, dim: &str) -> Value {
        let ids = self.domains[dim].all.clone();
        let n = ids.len();
        let mut cells: Vec<_> = (0..n * n).map(|_| self.value(name, element)).collect();
        let pairs = || (0..n).flat_map(|i| (0..n).map(move |j| (i, j)));
        if self.rng.bool() {
            pairs().for_each(|(i, j)| cells[i * n + j] = cells[j * n + i].clone());
        }
        if self.rng.bool() {
            (0..n).for_each(|i| cells[i * n + i] = json!(0));
        }
        let plain: Option<Vec<_>> = cells.iter().map(|cell| cell.as_u64()).collect();
        if let Some(mut lengths) = plain.filter(|_| n > 0 && self.rng.bool()) {
            for (k, (i, j)) in (0..n).flat_map(|k| pairs().map(move |pair| (k, pair))) {
                lengths[i * n + j] = lengths[i * n + j].min(lengths[i * n + k] + lengths[k * n + j]);
            }
            cells = lengths.into_iter().map(Value::from).collect();
            if self.rng.u8(..3) == 0 {
                cells[self.rng.usize(..n * n)] = json!(3 * self.spread);
            }
        }
        let row = |i: usize| -> Value { (0..n).map(|j| (ids[j].clone(), cells[i * n + j].clone())).collect() };
        (0..n).map(|i| (ids[i].clone(), row(i))).collect()
    }
}
