//! Bars in lanes: the loads of parts, the steps of a clock along each, and operations from their start times.

use super::{Bar, Bars, Lane, Scene, Strand};
use crate::labels::Label;
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::value::{UNMAPPED, Value};

/// A fold is run for each beginning of a part, so longer ones are not drawn.
const LONGEST_PART: usize = 300;

impl Scene<'_> {
    /// The first sum over a part. Without one, each element counts 1.
    pub(super) fn loads(&mut self) -> Option<Bars> {
        let is_load = |term: &Term| {
            matches!(term.op, Op::Reduce(Reduce::Sum, _)) && self.goes_through(term) && term.args[2].args.len() < 3
        };
        let is_limited = |term: &Term| matches!(term.op, Op::Le | Op::Lt) && is_load(&term.args[0]);
        let (load, limit) = match self.first(is_limited) {
            Some(limited) => (Some(limited.args[0].clone()), Some(limited.args[1].clone())),
            None => (self.first(|term| is_load(term) && matches!(term.args[2].op, Op::Lookup(_))), None),
        };
        let Some(load) = load else {
            return self
                .lanes("elements".to_owned(), |_, strand, count| Some((strand.rows[..count].len() as f64, None)));
        };
        let measure = self.result.data.signature.brief(&load.args[2]);
        self.along(&load, limit.as_ref(), measure)
    }

    /// The first number that a fold carries along each part.
    pub(super) fn clocks(&mut self) -> Option<Bars> {
        let clock = self
            .first(|term| matches!(term.op, Op::Fold(_, Some(_))) && term.ty.is_number() && self.goes_through(term))?;
        let Op::Fold(fold, Some(pick)) = &clock.op else { return None };
        self.along(&clock, None, fold.vars[*pick].name.to_string())
    }

    /// Each element's bar ends at the aggregate of the part up to it.
    fn along(&mut self, aggregate: &Term, limit: Option<&Term>, measure: String) -> Option<Bars> {
        let (key, so_far) = (Scene::key_of(aggregate), Var::new("so_far", Type::Seq(self.result.dom())));
        let partial = aggregate.with_args([&[so_far.term()], &aggregate.args[1..]].concat());
        self.lanes(measure, |scene, strand, count| {
            let values = [
                (key.clone(), Value::Int(strand.key)),
                (Some(so_far.clone()), Value::Seq(strand.rows[..count].into())),
            ];
            let limit = limit.filter(|_| count == 0).and_then(|limit| scene.value(limit, &values));
            Some((scene.value(&partial, &values)?.real(), limit.map(|limit| limit.real())))
        })
    }

    /// `reach` gives how far so many elements of a part come, and for none of them, the part's limit.
    fn lanes(
        &mut self,
        measure: String,
        mut reach: impl FnMut(&mut Self, &Strand, usize) -> Option<(f64, Option<f64>)>,
    ) -> Option<Bars> {
        let mut lanes = Vec::new();
        for strand in self.strands() {
            let ((mut from, limit), mut bars) =
                (reach(self, &strand, 0).filter(|_| strand.rows.len() <= LONGEST_PART)?, Vec::new());
            for (count, &row) in (1..).zip(&strand.rows) {
                let (to, _) = reach(self, &strand, count)?;
                bars.push(Bar { label: self.result.label(row).to_string(), from, to, group: lanes.len() });
                from = to;
            }
            lanes.push(Lane { name: strand.name, bars, limit });
        }
        Bars { measure, lanes }.if_drawable()
    }

    /// A map to whose values the spec adds a column gives start times. Rows that may not overlap share a lane.
    pub(super) fn start_times(&mut self) -> Option<Bars> {
        let (z, data, dom) = (self.result.find.var.clone(), self.result.data, self.result.dom());
        let column = |term: &Term| match (&term.op, term.args.as_slice()) {
            (&Op::Lookup(column), [row]) if row.ty == Type::Row(dom) && !term.ty.is_set() => Some(column),
            _ => None,
        };
        let duration = |sum: &Term| match sum.args_of(Op::Add)? {
            [start, length] | [length, start]
                if start
                    .args_of(Op::Apply)
                    .is_some_and(|[map, row]| map.is_var(&z) && length.args == [row.clone()]) =>
            {
                column(length)
            }
            _ => None,
        };
        let length = duration(&self.first(|term| duration(term).is_some())?)?;
        let shared =
            |test: &Term| test.args_of(Op::Eq).and_then(|[a, b]| column(a).filter(|&own| column(b) == Some(own)));
        let sharing = |is_either_way: bool| {
            let is_it = |line: &&Term| line.find(&|part| part.op == Op::Or).is_some() == is_either_way;
            self.lines.iter().filter(is_it).find_map(|line| shared(line.find(&|test| shared(test).is_some())?))
        };
        let (by_lane, by_colour) = (sharing(true), sharing(false));
        let mut lanes = std::collections::BTreeMap::<i64, Lane>::new();
        for (row, &start) in self.result.entries.iter().enumerate().filter(|(_, start)| **start != UNMAPPED) {
            let own = |column: Option<_>| column.map_or(row as i64, |column| data.get(column, row).word());
            let name = |column: Option<_>| match column.map(|column| data.signature.table(column)) {
                Some(table) => format!(
                    "{} {}",
                    table.name,
                    table.ty.dom().map_or(Label::Number(own(column)), |dom| data.label(dom, own(column)))
                ),
                None => self.result.label(row as i64).to_string(),
            };
            let (from, group) = (start as f64, own(by_colour) as usize);
            let lane = lanes.entry(own(by_lane)).or_insert_with(|| Lane {
                name: name(by_lane),
                bars: Vec::new(),
                limit: None,
            });
            lane.bars.push(Bar { label: name(by_colour), from, to: from + data.get(length, row).real(), group });
        }
        Bars { measure: z.name.to_string(), lanes: lanes.into_values().collect() }.if_drawable()
    }
}

impl Bars {
    /// No bar may run backwards, or have no end.
    fn if_drawable(self) -> Option<Bars> {
        let mut bars = self.lanes.iter().flat_map(|lane| &lane.bars).peekable();
        (bars.peek().is_some() && bars.all(|bar| bar.from.is_finite() && bar.to.is_finite() && bar.from <= bar.to))
            .then_some(self)
    }
}
