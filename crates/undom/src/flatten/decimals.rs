//! Reals with a few decimal places, such as prices, as whole numbers of their smallest unit.
//!
//! A cost is then exact, where the spec's own is rounded. Of comparisons, only a required `<=` is kept:
//! it holds in whole numbers whenever it does in floating point.

use rustc_hash::FxHashMap;

use crate::data::{Cells, Data};
use crate::spec::Specification;
use crate::term::{Memo, Op, Reduce, TableId, Term, Type};

const MOST_PLACES: u32 = 6;
/// A number has so many places if it is that multiple of the unit, to this share of itself.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

fn is_whole_in(unit: f64, number: f64) -> bool {
    let scaled = number * unit;
    number.is_infinite() || (scaled - scaled.round()).abs() <= ROUNDING * scaled.abs()
}

/// The reals that a term is by itself, or looks up.
fn reals<'a>(term: &Term, data: &'a Data) -> std::borrow::Cow<'a, [f64]> {
    match term.op {
        Op::Real(bits) => vec![f64::from_bits(bits)].into(),
        Op::Lookup(table) if let Cells::Reals(cells) = data.cells(table) => cells.into(),
        _ => Vec::new().into(),
    }
}

/// How many units make 1, where every real of the spec is a whole number of them. It is 1 if there is no such unit.
pub(crate) fn unit(spec: &Specification, data: &Data) -> f64 {
    let (mut leaves, mut met) = (Vec::new(), rustc_hash::FxHashSet::default());
    for line in spec.requires.iter().chain([&spec.cost]) {
        line.visit(&mut |term| match term.op {
            Op::Lookup(table) if !met.insert(table.0) => {}
            _ if term.ty == Type::Real => leaves.push(reals(term, data)),
            _ => {}
        });
    }
    let fits = |&unit: &f64| leaves.iter().flat_map(|own| &**own).all(|&number| is_whole_in(unit, number));
    (0..=MOST_PLACES).map(|places| 10_f64.powi(places as i32)).find(fits).unwrap_or(1.0)
}

/// The spec with each real as a number of units, which needs more tables. `None` if that could change its meaning.
pub(super) fn in_units(spec: &Specification, data: &mut Data, unit: f64) -> Option<Specification> {
    let mut scaler = Scaler { data, unit, tables: FxHashMap::default(), memo: Memo::default() };
    let requires = spec.requires.iter().map(|line| scaler.scaled(line, true)).collect::<Option<_>>()?;
    Some(Specification { requires, cost: scaler.scaled(&spec.cost, false)?, ..spec.clone() })
}

struct Scaler<'a> {
    data: &'a mut Data,
    unit: f64,
    tables: FxHashMap<usize, TableId>,
    memo: Memo<Option<Term>, bool>,
}

impl Scaler<'_> {
    /// With `is_required`, it is a condition that may be made to hold more often.
    fn scaled(&mut self, term: &Term, is_required: bool) -> Option<Term> {
        if let Some(known) = self.memo.get(term, is_required) {
            return known;
        }
        let scaled = self.scaled_afresh(term, is_required);
        self.memo.keep(term, is_required, scaled)
    }

    fn scaled_afresh(&mut self, term: &Term, is_required: bool) -> Option<Term> {
        // The place of the argument that is required if the term is. With `and` and `or`, both are.
        let passes_on = |place: usize| match term.op {
            Op::And | Op::Or => true,
            Op::Reduce(Reduce::All | Reduce::Any, _) => place == 2,
            Op::Fold(_, None) => place == 1,
            _ => false,
        };
        if let (Op::Mul, [a, b]) = (&term.op, &term.args[..])
            && term.ty == Type::Real
        {
            let (whole, other) = [(a, b), (b, a)].into_iter().find(|(own, _)| self.is_whole(own))?;
            return Some(term.with_args(vec![whole.clone(), self.scaled(other, false)?]));
        }
        let scale = |(place, arg)| self.scaled(arg, is_required && passes_on(place));
        let own = term.with_args(term.args.iter().enumerate().map(scale).collect::<Option<_>>()?);
        let reads_reals = term.args.iter().any(|arg| arg.ty == Type::Real);
        match term.op {
            Op::Real(bits) => Some(Term::real((f64::from_bits(bits) * self.unit).round())),
            Op::Lookup(table) if term.ty == Type::Real => Some(Term::lookup(self.table(table), term.ty, &own.args)),
            Op::ToReal => Some(Term::real(self.unit).with(Op::Mul, &own)),
            Op::Add | Op::Sub | Op::Neg | Op::Abs | Op::Min | Op::Max | Op::If | Op::Var(_) | Op::Infinity(_) => {
                Some(own)
            }
            Op::Reduce(Reduce::Sum | Reduce::Min | Reduce::Max, _) | Op::Fold(..) => Some(own),
            Op::Le if is_required => Some(own),
            Op::Le | Op::Lt | Op::Eq if term.args.iter().all(|arg| arg.ty != Type::Real || self.is_whole(arg)) => {
                Some(own)
            }
            _ => (term.ty != Type::Real && !reads_reals).then_some(own),
        }
    }

    /// Whether a real is plainly a whole number, so that nothing in it is rounded.
    fn is_whole(&self, term: &Term) -> bool {
        let has_no_reals = |term: &Term| term.find(&|part| part.ty == Type::Real).is_none();
        let is_leaf = matches!(term.op, Op::Real(_) | Op::Lookup(_) | Op::ToReal) && term.args.iter().all(has_no_reals);
        is_leaf && reals(term, self.data).iter().all(|number| number.fract() == 0.0)
    }

    fn table(&mut self, table: TableId) -> TableId {
        *self.tables.entry(table.0).or_insert_with(|| {
            let (dims, own) = (self.data.signature.table(table).dims.clone(), Term::lookup(table, Type::Real, &[]));
            let cells = reals(&own, self.data).iter().map(|number| (number * self.unit).round()).collect();
            self.data.add_table("units", &dims, Type::Real, Cells::Reals(cells))
        })
    }
}
