//! The form of each gate of a circuit, from those of its wires.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::expr::{Expr, Range};
use crate::branch::model::{Lit, Var};
use crate::circuit::{Circuit, EXACT, Function, Gate, HUGE, Tables, View, Wire};

/// Variables whose sum has a form of its own, which says more than they do one by one.
pub(super) type Total = (Vec<Var>, Expr);

/// A cell as a whole number. One outside the table is 0: a result that reads it has no cost, and is no solution.
pub(super) fn cell(view: View, tables: &Tables, a: i64, b: i64) -> Option<i64> {
    let value = if a.min(b) < 0 { Some(0.0) } else { view.get(tables, a as usize, b as usize)? }.unwrap_or(0.0);
    (value.fract() == 0.0 && value.abs() < EXACT as f64).then_some(value as i64)
}

/// The forms of one circuit's wires.
pub(super) struct Forms<'a> {
    circuit: &'a Circuit,
    tables: &'a Tables,
    pub of: Vec<Expr>,
    pub totals: Vec<Total>,
    /// For some pairs of inputs, the statement that the first is less.
    pub is_less: FxHashMap<[Wire; 2], Lit>,
}

impl<'a> Forms<'a> {
    /// Only the constants have their forms yet.
    pub fn new(circuit: &'a Circuit, tables: &'a Tables) -> Self {
        let constant = |number: f64| Expr { range: Range::of(number), ..Expr::from(number as i64) };
        let of = (0..circuit.gates.len() as Wire).map(|wire| circuit.fixed(wire).map(constant).unwrap_or_default());
        Forms { circuit, tables, of: of.collect(), totals: Vec::new(), is_less: FxHashMap::default() }
    }

    /// Whether these inputs are read by nothing but comparisons of two of them, and some are.
    pub fn compares<'w>(&self, inputs: impl Iterator<Item = &'w Wire>) -> bool {
        let inputs: FxHashSet<_> = inputs.collect();
        let is_fit = |wire: Wire| match self.circuit.gates[wire as usize] {
            Gate::Less(a, b) | Gate::AtMost(a, b) => inputs.contains(&a) == inputs.contains(&b),
            _ => !self.circuit.operands(wire).iter().any(|operand| inputs.contains(operand)),
        };
        !inputs.is_empty() && (0..self.circuit.gates.len() as Wire).all(is_fit)
    }

    /// Works out the forms of these wires in turn. `None` if one has none.
    pub fn fill(&mut self, wires: impl IntoIterator<Item = Wire>, builder: &mut Builder) -> Option<()> {
        for wire in wires {
            let form = self.form(wire, builder).filter(Expr::is_exact);
            builder.is_refused |= form.is_none();
            let form = form.filter(|_| !builder.has_failed())?;
            builder.size += 1 + form.terms.len() / 4;
            self.of[wire as usize] = if form.range.low == form.range.high {
                Expr { range: form.range, ..form.range.low.into() }
            } else {
                form
            };
        }
        Some(())
    }

    /// The same sum, with each total in place of its variables if it has them all alike.
    pub fn totalled(&self, mut sum: Expr) -> Expr {
        for (vars, total) in self.totals.iter().filter(|(vars, _)| !vars.is_empty()) {
            let factor =
                |var: &Var| sum.terms.binary_search_by_key(var, |term| term.0).ok().map(|place| sum.terms[place].1);
            let Some(common) = factor(&vars[0]).filter(|&first| vars.iter().all(|var| factor(var) == Some(first)))
            else {
                continue;
            };
            sum.terms.retain(|term| vars.binary_search(&term.0).is_err());
            sum = Expr { range: sum.range, ..Expr::sum([(&sum, 1), (total, common)]) };
        }
        sum
    }

    fn form(&self, wire: Wire, builder: &mut Builder) -> Option<Expr> {
        let of = |wire: Wire| &self.of[wire as usize];
        let difference = |a, b| Some(of(a).minus(of(b))).filter(Expr::is_exact);
        let truth = match self.circuit.gates[wire as usize] {
            Gate::Input | Gate::Constant(_) => return Some(of(wire).clone()),
            Gate::Sum(_) | Gate::Add(..) => {
                let sum = self.circuit.linear(wire);
                let constant = Expr::from(sum.constant as i64);
                let parts = sum.terms.iter().map(|&(wire, factor)| (of(wire), factor as i64));
                return Some(self.totalled(Expr::sum(parts.chain([(&constant, 1)]))));
            }
            Gate::Mul(a, b) => return product(builder, of(a), of(b)),
            Gate::Max(a, b) => return Some(builder.greatest(of(a), of(b))),
            Gate::Min(a, b) => return Some(builder.greatest(&of(a).times(-1), &of(b).times(-1)).times(-1)),
            Gate::Choose(test, a, b) => {
                let test = builder.truth(of(test));
                return Some(builder.choose(test, of(a), of(b)));
            }
            Gate::Lookup(view, a, b) => {
                let cell = |a, b| cell(self.circuit.views[view as usize], self.tables, a, b);
                return table(builder, of(a), of(b), cell);
            }
            Gate::Call(function, a, b) => return call(builder, function, of(a), of(b)),
            Gate::Pieces(_) => return None,
            Gate::Less(a, b) if let Some(&lit) = self.is_less.get(&[a, b]) => lit,
            Gate::AtMost(a, b) if let Some(&lit) = self.is_less.get(&[b, a]) => !lit,
            Gate::AtMost(a, b) => builder.at_most(&difference(a, b)?),
            Gate::Less(a, b) => !builder.at_most(&difference(b, a)?),
            Gate::Equal(a, b) => difference(a, b).map(|_| builder.equal(of(a), of(b)))?,
            Gate::Unequal(a, b) => difference(a, b).map(|_| !builder.equal(of(a), of(b)))?,
        };
        Some(builder.number(truth))
    }
}

fn product(builder: &mut Builder, a: &Expr, b: &Expr) -> Option<Expr> {
    let width = |own: &Expr| own.range.high - own.range.low;
    let (a, b) = if width(b) < width(a) { (b, a) } else { (a, b) };
    if a.range.low >= 0 && a.range.high <= 1 {
        let test = builder.truth(a);
        return Some(builder.choose(test, b, &0.into()));
    }
    if !a.range.is_finite() || !b.range.is_finite() || !a.range.product(b.range).is_exact() {
        return None;
    }
    if a == b {
        return builder.tabulate(a, |value| value.checked_mul(value));
    }
    let options = builder.cases_of(a)?.iter().map(|&(value, lit)| (lit, b.times(value))).collect::<Vec<_>>();
    Some(if let [(_, only)] = &options[..] { only.clone() } else { builder.select(options) })
}

/// A function of two values.
fn table(builder: &mut Builder, a: &Expr, b: &Expr, function: impl Fn(i64, i64) -> Option<i64>) -> Option<Expr> {
    match (a.fixed(), b.fixed()) {
        _ if !a.range.is_finite() || !b.range.is_finite() => None,
        (Some(a), Some(b)) => function(a, b).map(Expr::from),
        (_, Some(b)) => builder.tabulate(a, |a| function(a, b)),
        (Some(a), _) => builder.tabulate(b, |b| function(a, b)),
        _ if a == b => builder.tabulate(a, |own| function(own, own)),
        _ => {
            let cases = builder.cases_of(a)?;
            let row = |&(a, lit): &(i64, _)| Some((lit, builder.tabulate(b, |b| function(a, b))?));
            let options = cases.iter().map(row).collect::<Option<_>>()?;
            Some(builder.weakly(|builder| builder.select(options)))
        }
    }
}

fn call(builder: &mut Builder, function: Function, a: &Expr, b: &Expr) -> Option<Expr> {
    let divisor = b.fixed().filter(|&divisor| divisor > 0 && a.range.is_finite() && b.range.is_finite());
    match (function, divisor) {
        (Function::Abs, _) if a.range.is_finite() => {
            let mut size = builder.greatest(a, &a.times(-1));
            size.range.low = size.range.low.max(0);
            Some(size)
        }
        (Function::Floor, _) => Some(a.clone()).filter(|_| a.range.is_finite()),
        (Function::FloorDiv, Some(divisor)) => Some(builder.quotient(a, divisor)),
        (Function::Mod, Some(divisor)) => {
            let whole = builder.quotient(a, divisor);
            Some(Expr { range: Range::new(0, divisor - 1), ..Expr::sum([(a, 1), (&whole, -divisor)]) })
        }
        (Function::Pow, _) => {
            table(builder, a, b, |a, b| a.checked_pow(b.try_into().ok()?).filter(|own| own.abs() < HUGE as i64))
        }
        _ => None,
    }
}
