//! Range analysis: an interval for each term, from the data at hand.
//!
//! It gives the laws their signs, tells which operations can fail, and narrows the packed fields.
//! The interval of a collection is that of its members.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::rise::Rise;
use super::{Direction, Sign, unrounded};
use crate::data::Data;
use crate::numeric::rounding::error;
use crate::spec::{Move, StateVar};
use crate::term::{Dom, Interval, Linear, Member, Memo, Op, Reduce, SMALL, TableId, Term, Type, Var};

/// Rounds of plain iteration before an end that still moves is widened.
const PATIENCE: usize = 6;

/// The size of each domain, and the extremes and the length of each table.
#[derive(Clone, Default)]
struct TableFacts {
    sizes: Vec<usize>,
    extremes: Vec<(f64, f64)>,
    lengths: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct Ranges {
    /// Tables and domains are added as they are derived.
    facts: RefCell<TableFacts>,
    /// For symbolic data, whose sizes are only limits: the number of the spec's own domains.
    open: Option<usize>,
    /// Arrays, unlike tables, may hold infinities.
    pub arrays: FxHashMap<TableId, Interval>,
    /// Bound variables are entered as their aggregates are met.
    vars: RefCell<FxHashMap<u64, Interval>>,
    /// The ranges of large terms, and which of them are total, for as long as no variable's range changes.
    known: RefCell<Memo<Interval>>,
    totals: RefCell<Memo<bool>>,
}

impl Ranges {
    pub fn new(data: &Data) -> Ranges {
        let ranges = Ranges {
            facts: RefCell::default(),
            open: data.staging.as_ref().map(|staging| staging.domains),
            arrays: FxHashMap::default(),
            vars: RefCell::default(),
            known: RefCell::default(),
            totals: RefCell::default(),
        };
        ranges.learn(data);
        ranges
    }

    /// Takes in the tables and domains that have been derived since.
    pub fn learn(&self, data: &Data) {
        let signature = &data.signature;
        self.forget();
        self.facts.replace(TableFacts {
            sizes: (0..signature.domains.len()).map(|dom| data.size(Dom(dom))).collect(),
            extremes: (0..signature.tables.len()).map(|id| data.extremes(TableId(id))).collect(),
            lengths: signature.tables.iter().map(|table| data.cell_count(&table.dims)).collect(),
        });
    }

    fn size(&self, dom: Dom) -> f64 {
        self.facts.borrow().sizes[dom.0] as f64
    }

    fn of_table(&self, table: TableId) -> Interval {
        let (lo, hi) = self.facts.borrow().extremes[table.0];
        Interval::new(lo, hi)
    }

    /// Whether so many cases are few enough to list. An emitted program finds that out from its own data.
    pub fn may_list(&self, cases: f64, most: usize) -> bool {
        self.is_open() || cases <= most as f64
    }

    /// Takes in what another analysis knows of its variables.
    pub fn absorb(&mut self, other: &Ranges) {
        for (&var, &range) in other.vars.borrow().iter() {
            let known = self.vars.get_mut().entry(var).or_insert(range);
            *known = known.join(range);
        }
        self.forget();
    }

    pub fn assume(&mut self, var: &Var, range: Interval) {
        if self.vars.get_mut().insert(var.id, range).is_some() {
            self.forget();
        }
    }

    /// Lets `var` lie in `range` as well. Copies of one aggregate share their variable.
    pub fn enter(&self, var: &Var, range: Interval) {
        let mut vars = self.vars.borrow_mut();
        let known = vars.entry(var.id).or_insert(range);
        if std::mem::replace(known, known.join(range)) != *known {
            self.forget();
        }
    }

    fn forget(&self) {
        self.known.borrow_mut().clear();
        self.totals.borrow_mut().clear();
    }

    /// What `work_out` gives for a term, from `memo` if it is there.
    fn remembered<T: Clone>(&self, memo: &RefCell<Memo<T>>, term: &Term, work_out: impl FnOnce() -> T) -> T {
        if term.size <= SMALL {
            return work_out();
        }
        if let Some(known) = memo.borrow().get(term, ()) {
            return known;
        }
        let value = work_out();
        // A variable that is entered later would leave the answer too wide.
        let is_settled = |var: &Var| {
            matches!(var.ty, Type::Row(_) | Type::Bool)
                || matches!(var.ty, Type::Seq(_) | Type::Set(Member::Row(_)))
                || self.vars.borrow().contains_key(&var.id)
        };
        if term.free.iter().all(is_settled) { memo.borrow_mut().keep(term, (), value) } else { value }
    }

    pub fn has_sign(&self, term: &Term, sign: Sign) -> bool {
        let range = self.of(term);
        term.ty.is_number()
            && match sign {
                Sign::NotNegative => range.least() >= 0.0,
                Sign::NotPositive => range.greatest() <= 0.0,
                Sign::Positive => range.least() > 0.0,
            }
    }

    /// The truth of a comparison, if the ranges of its sides settle it.
    pub fn decides(&self, comparison: &Term) -> Option<bool> {
        let (Op::Le | Op::Lt, [a, b]) = (&comparison.op, comparison.args.as_slice()) else { return None };
        let (a, b) = (self.of(a), self.of(b));
        let below = |x: f64, y: f64, strict: bool| if strict { x < y } else { x <= y };
        let strict = comparison.op == Op::Lt;
        (a.is_modest() && b.is_modest()).then_some(())?;
        below(a.hi, b.lo, strict).then_some(true).or(below(b.hi, a.lo, !strict).then_some(false))
    }

    /// A form that is at least zero just where a comparison holds, if its sides are small enough to rearrange.
    pub fn slack(&self, comparison: &Term) -> Option<Linear> {
        Linear::slack(comparison).filter(|_| comparison.args.iter().all(|side| self.of(side).is_modest()))
    }

    /// The most members that a collection can have.
    pub fn count(&self, collection: &Term) -> f64 {
        match collection.ty.dom() {
            Some(dom) => self.size(dom),
            None => {
                let members = self.of(collection);
                (members.hi - members.lo + 1.0).max(0.0)
            }
        }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn of(&self, term: &Term) -> Interval {
        self.remembered(&self.known, term, || Interval { open: self.is_open(), ..self.bounds(term) })
    }

    fn bounds(&self, term: &Term) -> Interval {
        let arg = |i: usize| self.of(&term.args[i]);
        let range = match (&term.op, term.ty) {
            (Op::Int(value), _) => Interval::point(*value as f64),
            (_, Type::Bool) => Interval::new(0.0, 1.0),
            (_, Type::Row(dom) | Type::Seq(dom) | Type::Set(Member::Row(dom)) | Type::Map(_, Member::Row(dom))) => {
                Interval::new(0.0, self.size(dom) - 1.0)
            }
            (Op::Real(_) | Op::Infinity(_), _) => Interval::point(term.literal().expect("a literal")),
            (Op::Empty, _) => Interval::NOTHING,
            (Op::Var(var), ty) => return self.vars.borrow().get(&var.id).copied().unwrap_or(anything(ty)),
            (Op::Lookup(table), _) => {
                let given = self.of_table(*table);
                return self.arrays.get(table).copied().unwrap_or(given);
            }
            (Op::Add, _) => arg(0).add(arg(1)),
            (Op::Sub, _) => arg(0).add(arg(1).neg()),
            (Op::Mul, _) => arg(0).mul(arg(1)),
            (Op::Div | Op::FloorDiv | Op::Mod | Op::Pow, ty) => quotient(&term.op, ty, arg(0), arg(1)),
            (Op::Neg, _) => arg(0).neg(),
            (Op::Abs, _) => {
                let range = arg(0);
                let magnitude = range.max(range.neg());
                Interval { lo: magnitude.lo.max(0.0), below: false, ..magnitude }
            }
            (Op::Min, _) => arg(0).min(arg(1)),
            (Op::Max, _) => arg(0).max(arg(1)),
            (Op::Sqrt, _) => match arg(0) {
                range if range.is_hollow() => range,
                range => Interval { lo: range.lo.max(0.0).sqrt(), hi: range.hi.max(0.0).sqrt(), ..range },
            },
            // No finite real has a greater logarithm, nor any above zero a lesser one.
            (Op::Log, _) => Interval {
                lo: -746.0,
                hi: 710.0,
                below: arg(0).least() <= 0.0,
                above: arg(0).above,
                ..Interval::NOTHING
            },
            (Op::Exp, _) => Interval { above: arg(0).above, ..Interval::new(0.0, 2.0 * arg(0).hi.exp()) },
            (Op::Parts, _) => Interval::new(0.0, self.count(&term.args[0])),
            (Op::PartOf, _) => Interval::new(0.0, crate::limits::MAX_ROWS as f64),
            (Op::Fill | Op::Forest, ty) => {
                let stride = if term.op == Op::Fill { 3 } else { 4 };
                let each = (3..term.args.len()).step_by(stride).map(arg).fold(Interval::point(0.0), Interval::join);
                aggregate(Reduce::Sum, ty, each, (term.args.len() / stride) as f64, false)
            }
            (Op::Floor, _) => {
                let range = arg(0);
                Interval { lo: range.lo.floor(), hi: range.hi.floor(), ..range }
            }
            (Op::ToReal | Op::Position | Op::Checked | Op::Extended | Op::Plain | Op::NotExtreme | Op::Apply, _) => {
                return arg(0);
            }
            (Op::Single | Op::Inter | Op::Diff, _) => Interval { below: false, above: false, ..arg(0) },
            (Op::If, _) => arg(1).join(arg(2)),
            (Op::Union, _) => arg(0).join(arg(1)),
            (Op::Assign, _) => Interval { below: false, above: false, ..arg(0).join(arg(2)) },
            (Op::Range, _) => Interval::new(arg(0).least(), arg(1).greatest()),
            (Op::Size, _) if term.args[0].op == Op::Everything && !self.is_open() => {
                Interval::point(self.count(&term.args[0]))
            }
            (Op::Size, _) => Interval::new(0.0, self.count(&term.args[0])),
            (Op::Reduce(how, var), ty) => {
                self.enter(var, arg(0));
                aggregate(*how, ty, arg(2), self.count(&term.args[0]), self.is_inhabited(term))
            }
            (Op::Fold(fold, Some(pick)), _) => {
                self.open(term);
                self.of(&fold.vars[*pick].term())
            }
            (Op::ByBytes(how, table), ty) => {
                let entry = self.of_table(*table);
                aggregate(*how, ty, entry, (self.count(&term.args[0]) / 8.0).ceil(), true)
            }
            (Op::Call(routine, table), _) => {
                routine.range(self.facts.borrow().extremes[table.0], self.facts.borrow().lengths[table.0])
            }
            (_, ty) => anything(ty),
        };
        range.settled(term.ty)
    }

    fn is_inhabited(&self, aggregate: &Term) -> bool {
        let whole = aggregate.args[1].is_true() && aggregate.args[0].op == Op::Everything;
        whole && !self.is_open() && self.count(&aggregate.args[0]) > 0.0
    }

    /// Enters the variables that a term's own operator binds.
    pub fn open(&self, term: &Term) {
        match &term.op {
            Op::Reduce(_, var) => self.enter(var, self.of(&term.args[0])),
            Op::Fold(fold, _) => {
                self.enter(&fold.element, self.of(&term.args[0]));
                let (firsts, nexts) = term.args[2..].split_at(fold.vars.len());
                let vars = fold.vars.iter().zip(firsts).zip(nexts);
                let vars: Vec<_> = vars.map(|((var, first), next)| (var, first, vec![next])).collect();
                self.settle(&vars, &[], self.count(&term.args[0]));
            }
            _ => {}
        }
    }

    /// Enters every variable that is bound anywhere in a term.
    pub fn open_all(&self, term: &Term) {
        term.visit(&mut |part| self.open(part));
    }

    /// Finds ranges for a theory's variables, given that no run has more than `depth` moves.
    pub fn settle_state(&self, state: &[StateVar], moves: &[Move], depth: Option<usize>) {
        let effects = |i: usize| moves.iter().map(|step| &step.effects[i]).collect();
        let vars: Vec<_> = state.iter().enumerate().map(|(i, s)| (&s.var, &s.initial, effects(i))).collect();
        let params: Vec<_> = moves.iter().flat_map(|step| &step.params).collect();
        let depth = depth.filter(|_| !self.is_open());
        self.settle(&vars, &params, depth.map_or(f64::INFINITY, |depth| depth as f64));
    }

    fn settle(&self, vars: &[(&Var, &Term, Vec<&Term>)], params: &[&(Var, Term)], depth: f64) {
        let firsts: Vec<_> = vars.iter().map(|(_, first, _)| self.of(first)).collect();
        vars.iter().zip(&firsts).for_each(|((var, ..), &first)| self.enter(var, first));
        for round in 0.. {
            params.iter().for_each(|(var, over)| self.enter(var, self.of(over)));
            let mut stable = true;
            for ((var, _, nexts), first) in vars.iter().zip(&firsts) {
                let old = self.of(&var.term());
                let once = nexts.iter().fold(old, |range, next| range.join(self.of(next)));
                let reach = |sign: f64, start: f64| {
                    let rises = nexts.iter().map(|next| self.rise(next, var, sign, &mut Memo::default()));
                    let roundings = nexts.iter().map(|next| next.size).max().unwrap_or(0) as f64;
                    rises.fold(Rise::capped(start), Rise::either).after(depth, roundings, var.ty)
                };
                let new = if var.ty.is_number() && once.is_finite() {
                    let reached = Interval::new(-reach(-1.0, -first.lo), reach(1.0, first.hi));
                    old.join(rounded(reached, var.ty))
                } else {
                    once
                };
                if new != old {
                    stable = false;
                    self.enter(var, if round < PATIENCE { new } else { widen(old, new, var.ty) });
                }
            }
            if stable {
                break;
            }
        }
    }

    /// How far `sign * term` can rise above `sign * var`.
    fn rise(&self, term: &Term, var: &Var, sign: f64, memo: &mut Memo<Rise>) -> Rise {
        if let Some(known) = memo.get(term, ()) {
            return known;
        }
        let top = |term: &Term, sign: f64| if sign > 0.0 { self.of(term).hi } else { -self.of(term).lo };
        let away = if sign > 0.0 { Direction::Down } else { Direction::Up };
        let mut part = |term: &Term| self.rise(term, var, sign, memo);
        let rise = match (&term.op, term.args.as_slice()) {
            _ if !term.mentions(var) || !self.of(term).is_finite() => Rise::capped(top(term, sign)),
            (Op::Var(_), _) => Rise::NONE,
            (Op::Add, [a, b]) if a.mentions(var) => part(a).shifted(top(b, sign)),
            (Op::Add, [a, b]) => part(b).shifted(top(a, sign)),
            (Op::Sub, [a, b]) => part(a).shifted(top(b, -sign)),
            (Op::If, [_, a, b]) => part(a).either(part(b)),
            (Op::Max | Op::Min, [a, b]) if (term.op == Op::Max) == (sign > 0.0) => part(a).either(part(b)),
            // A count that is held at a limit would creep up to it one round at a time.
            (Op::Min, [a, b]) if a.op == Op::Add && b.literal().is_some() => Rise::capped(top(b, sign)),
            (Op::Max | Op::Min, [a, b]) if a.mentions(var) == b.mentions(var) => part(a),
            _ if let Some(bound) = unrounded(self, term, var, away) => part(&bound),
            _ => Rise::capped(top(term, sign)),
        };
        memo.keep(term, (), rise)
    }

    /// Whether a term's own operator can fail, given that its arguments do not.
    pub fn may_fail(&self, term: &Term) -> bool {
        let arg = |i: usize| self.of(&term.args[i]);
        let infinite = || term.args.iter().any(|arg| !self.of(arg).is_finite());
        let overflows = || !self.of(term).fits(term.ty);
        match &term.op {
            Op::Add | Op::Sub => {
                let (a, b) = (arg(0), if term.op == Op::Add { arg(1) } else { arg(1).neg() });
                overflows() || (a.above && b.below) || (a.below && b.above)
            }
            Op::Mul => {
                let undefined = |a: Interval, b: Interval| !a.is_finite() && b.has_zero();
                overflows() || undefined(arg(0), arg(1)) || undefined(arg(1), arg(0))
            }
            Op::Neg | Op::Abs | Op::Floor | Op::Exp => overflows(),
            Op::Div | Op::FloorDiv | Op::Mod => overflows() || infinite() || arg(1).has_zero(),
            Op::Sqrt | Op::Log => arg(0).least() < 0.0,
            Op::Fill | Op::Forest => overflows() || infinite(),
            // A derived domain is made to fit its indices.
            Op::Row if self.open.is_some_and(|own| term.ty.dom().is_some_and(|dom| dom.0 >= own)) => false,
            Op::Row => arg(0).least() < 0.0 || arg(0).greatest() >= self.count(term),
            Op::Reduce(Reduce::Sum | Reduce::Product, _) => overflows() || !arg(2).is_finite(),
            Op::Single => infinite(),
            Op::Range => term.ty == Type::Set(Member::Int) && self.count(term) >= crate::limits::MAX_RANGE as f64,
            Op::Assign => !arg(2).is_finite() || !arg(2).fits(Type::Int),
            Op::Pow | Op::Nth | Op::Append | Op::Apply | Op::PartOf | Op::Path | Op::Checked | Op::NotExtreme => true,
            _ => false,
        }
    }

    /// Whether a term has a value wherever the search can get to.
    pub fn is_total(&self, term: &Term) -> bool {
        self.open(term);
        self.remembered(&self.totals, term, || term.args.iter().all(|arg| self.is_total(arg)) && !self.may_fail(term))
    }
}

fn anything(ty: Type) -> Interval {
    Interval { below: ty.is_number(), above: ty.is_number(), ..Interval::finite(ty) }
}

fn rounded(range: Interval, ty: Type) -> Interval {
    let whole = Interval { lo: range.lo.ceil(), hi: range.hi.floor(), ..range };
    if ty == Type::Real { range } else { whole }.settled(ty)
}

/// Sends each end that moved to the next of a few landmarks, so that iteration ends.
fn widen(old: Interval, new: Interval, ty: Type) -> Interval {
    let landmark = |end: f64| [0.0, 1.0].into_iter().find(|&mark| end <= mark).unwrap_or(Interval::finite(ty).hi);
    let lo = if new.lo < old.lo { -landmark(-new.lo) } else { new.lo };
    Interval { lo, hi: if new.hi > old.hi { landmark(new.hi) } else { new.hi }, ..new }
}

fn quotient(op: &Op, ty: Type, a: Interval, b: Interval) -> Interval {
    let most = a.hi.abs().max(a.lo.abs());
    match op {
        _ if !a.is_finite() || !b.is_finite() => anything(ty),
        _ if a.is_hollow() || b.is_hollow() => Interval::NOTHING,
        Op::Pow if a.lo >= 0.0 => Interval::new(0.0, f64::MAX),
        Op::Pow => Interval::finite(ty),
        Op::Mod => Interval::new(b.lo.min(0.0), b.hi.max(0.0)),
        Op::Div if !b.has_zero() => a.corners(b, |a, b| a / b),
        Op::FloorDiv if !b.has_zero() && (ty == Type::Real || a.is_modest()) => a.corners(b, |a, b| (a / b).floor()),
        _ => {
            let most = if ty == Type::Int { most } else { f64::MAX };
            Interval::new(if a.lo >= 0.0 && b.lo >= 0.0 { 0.0 } else { -most }, most)
        }
    }
}

fn aggregate(how: Reduce, ty: Type, body: Interval, count: f64, inhabited: bool) -> Interval {
    let outwards = 1.0 + error(count + 1.0, 1.0);
    let slack = if ty == Type::Real { outwards } else { 1.0 };
    match how {
        Reduce::Sum => body.mul(Interval::new(0.0, count * slack)).join(Interval::point(0.0)),
        Reduce::Product if !body.is_finite() => anything(ty),
        Reduce::Product => {
            let most = body.hi.abs().max(body.lo.abs()).max(1.0);
            let most = if most > 1.0 { most.powf(count) * outwards } else { most };
            Interval::new(if body.lo >= 0.0 { 0.0 } else { -most }, most)
        }
        Reduce::Min => Interval { above: body.above || !inhabited, ..body },
        Reduce::Max => Interval { below: body.below || !inhabited, ..body },
        Reduce::All | Reduce::Any | Reduce::Union => body,
    }
}
