//! Indexes: an aggregate over a table, whose terms count only where a column equals a key, goes through those rows alone.

use super::Refiner;
use crate::data::{Cells, Data};
use crate::term::{Dom, Op, Reduce, TableId, Term, Type, Var};

/// A smaller table is as quickly scanned.
const LEAST_ROWS: usize = 16;

/// A table's rows in buckets by a column, and in their own order within each.
#[derive(Clone)]
pub(super) struct Index {
    /// The column, as a term in this variable.
    column: (Term, Var),
    buckets: usize,
    /// For each bucket, and one past the last, its first place; and the row at each place.
    first: TableId,
    rows: TableId,
    /// The size of the bucket that a row is in, summed over the rows.
    crowding: usize,
}

impl Index {
    fn new(data: &mut Data, column: &Term, row: &Var, dom: Dom) -> Option<Index> {
        let size = data.size(dom);
        let buckets = column.ty.dom().map_or(size, |keys| data.size(keys).max(1));
        let mut homes = Vec::with_capacity(size);
        data.each_value(column, &[(row, size)], &mut |key| homes.push(key.word().rem_euclid(buckets as i64) as usize))?;
        let mut first = vec![0; buckets + 1];
        homes.iter().for_each(|&home| first[home + 1] += 1);
        let crowding = first.iter().map(|&count| (count as usize).pow(2)).sum();
        (1..first.len()).for_each(|bucket| first[bucket] += first[bucket - 1]);
        let mut rows: Vec<_> = (0..size as i32).collect();
        rows.sort_by_key(|&row| homes[row as usize]);
        let (fences, places) = (data.add_domain("buckets", first.len()), data.add_domain("places", size));
        let first = data.add_table("first_place", &[fences], Type::Int, Cells::Narrow(first));
        let rows = data.add_table("row_at", &[places], row.ty, Cells::Narrow(rows));
        Some(Index { column: (column.clone(), row.clone()), buckets, first, rows, crowding })
    }

    /// The places of the rows that may have this key.
    fn places(&self, data: &Data, key: &Term) -> Term {
        let [fences, places] = [self.first, self.rows].map(|table| data.signature.table(table).dims[0]);
        let bucket = match key.ty {
            Type::Int => key.with(Op::Mod, &Term::int(self.buckets as i64)),
            _ => key.position(),
        };
        let fence = |at: &Term| data.lookup(self.first, &[at.row(fences)]);
        let last = &fence(&(&bucket + &Term::int(1))) - &Term::int(1);
        Term::raw(Op::Range, Type::set_of(places), vec![fence(&bucket), last])
    }
}

impl Refiner<'_> {
    /// The term, with each such aggregate by the index that leaves the fewest rows.
    pub(super) fn by_indexes(&mut self, term: &Term) -> Term {
        term.rewrite(&mut |part| match super::lower::is_plain(self, part) {
            true => Some(part.clone()),
            false => self.by_index(part),
        })
    }

    fn by_index(&mut self, aggregate: &Term) -> Option<Term> {
        let (Op::Reduce(how, row), [over, filter, body]) = (&aggregate.op, aggregate.args.as_slice()) else {
            return None;
        };
        let dom = over.ty.dom().filter(|&dom| over.op == Op::Everything && self.data.size(dom) >= LEAST_ROWS)?;
        let counts = match how {
            Reduce::All => filter.and(&!body),
            Reduce::Any => filter.and(body),
            _ => filter.clone(),
        };
        let indexes = counts.conjuncts().into_iter().filter_map(|test| self.index_for(&test, row, dom));
        let (index, key) = indexes.min_by_key(|(index, _)| index.crowding)?;
        let places = index.places(self.data, &key);
        let place = Var::new(&row.name, places.ty.element()?);
        let at = self.data.lookup(index.rows, &[place.term()]);
        let [filter, body] = [filter, body].map(|part| self.by_indexes(&part.substitute(row, &at)));
        Some(Term::reduce(*how, &place, &places, &filter, &body).at(aggregate.span))
    }

    /// The index and the key of a test that a column equals a key.
    fn index_for(&mut self, test: &Term, row: &Var, dom: Dom) -> Option<(Index, Term)> {
        let [a, b] = test.args_of(Op::Eq)?;
        let (column, key) = if a.mentions(row) { (a, b) } else { (b, a) };
        let is_sound = |side: &Term| self.ranges.is_total(side) && self.ranges.of(side).is_finite();
        let is_key = key.ty.as_member().is_some() && !key.mentions(row) && is_sound(key);
        if !is_key || !column.mentions(row) || !column.only(&[row]) || !is_sound(column) {
            return None;
        }
        let is_known = |index: &&Index| index.column.0.substitute(&index.column.1, &row.term()).same(column);
        if let Some(index) = self.indexes.iter().filter(|index| index.column.1.ty == row.ty).find(is_known) {
            return Some((index.clone(), key.clone()));
        }
        let index = Index::new(self.data, column, row, dom)?;
        self.ranges.learn(self.data);
        self.indexes.push(index.clone());
        Some((index, key.clone()))
    }
}
