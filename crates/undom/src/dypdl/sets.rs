//! Sets and conditions.

use super::expression::Expression;
use super::scope::{Call, Scope};
use super::sorts::Sort;
use crate::data::Cells;
use crate::diagnostic::Result;
use crate::term::{Dom, Op, Reduce, Term, Type, Var};
use crate::value::Value;

fn complemented(set: &Term) -> Option<&Term> {
    set.args_of(Op::Diff).and_then(|[all, inner]| (all.op == Op::Everything).then_some(inner))
}

/// Complements cancel where they can, so a set that is held as its complement reads plainly.
pub(super) fn complement(set: &Term) -> Term {
    match (complemented(set), &set.op, set.args.as_slice()) {
        (Some(inner), ..) => inner.clone(),
        (_, Op::Union, [a, b] | [b, a]) if let Some(inner) = complemented(a) => inner.minus(b),
        _ => Term::everything(set.ty.dom().expect("a set of rows")).minus(set),
    }
}

fn within(a: &Term, b: &Term) -> Term {
    complemented(b).map_or_else(|| a.within(b), |outside| a.inter(outside).is_empty())
}

fn contains(set: &Term, row: &Term) -> Term {
    complemented(set).map_or_else(|| row.is_in(set), |outside| !&row.is_in(outside))
}

/// The members of `over` that pass a test.
pub(super) fn filter(var: &Var, over: &Term, test: &Term) -> Term {
    Term::reduce(Reduce::Union, var, over, test, &var.term().single())
}

/// The variable, the set and the test of such a term.
pub(super) fn filtered(set: &Term) -> Option<(&Var, &Term, &Term)> {
    let (Op::Reduce(Reduce::Union, var), [over, test, body]) = (&set.op, set.args.as_slice()) else { return None };
    (*body == var.term().single()).then_some((var, over, test))
}

impl Scope {
    pub fn constant_set(&mut self, name: &str, dom: Dom, members: Vec<i64>) -> Term {
        let members = Value::set(members).items().clone();
        if members.is_empty() {
            return Term::empty(Type::set_of(dom));
        }
        if members.len() == self.data.size(dom) {
            return Term::everything(dom);
        }
        let known = self.constant_sets.entry((dom, members.to_vec())).or_insert_with(|| {
            let table = self.data.add_table(name, &[], Type::set_of(dom), Cells::Sets(vec![members]));
            self.data.lookup(table, &[])
        });
        known.clone()
    }

    /// `(object a b ...)`.
    pub fn listed(&mut self, dom: Dom, members: &[Expression]) -> Result<Term> {
        let (mut fixed, mut varying) = (Vec::new(), Term::empty(Type::set_of(dom)));
        for member in members {
            let element = self.term(member, Sort::Element)?;
            match self.row(&element, dom) {
                row if let Op::Int(position) = row.op => fixed.push(position),
                row => varying = varying.union(&row.single()),
            }
        }
        Ok(self.constant_set("members", dom, fixed).union(&varying))
    }

    /// The set with the same positions among other rows. DyPDL tells sets apart only by their size.
    pub fn recast(&mut self, set: &Term, dom: Dom) -> Term {
        let own = set.ty.dom().expect("a set of rows");
        if own == dom {
            return set.clone();
        }
        if set.is_closed()
            && let Ok(Value::Set(members)) = self.data.value(set)
            && members.iter().all(|&member| (member as usize) < self.data.size(dom))
        {
            return self.constant_set("members", dom, members.to_vec());
        }
        let member = Var::new("k", Type::Row(own));
        Term::over(Reduce::Union, &member, set, &member.term().position().row(dom).at(set.span).single())
    }

    pub fn set_operation(&mut self, call: Call) -> Result<Option<Term>> {
        Ok(Some(match call.name {
            "union" | "intersection" | "difference" => {
                let [a, b] = call.arguments()?;
                let (a, b) = self.pair(a, b, Sort::Set)?;
                match (call.name, complemented(&b)) {
                    ("union", _) => a.union(&b),
                    ("intersection", None) => a.inter(&b),
                    ("intersection", Some(outside)) => a.minus(outside),
                    (_, None) => a.minus(&b),
                    (_, Some(outside)) => a.inter(outside),
                }
            }
            "add" | "remove" => {
                let [element, set] = call.arguments()?;
                let (element, set) = (self.term(element, Sort::Element)?, self.term(set, Sort::Set)?);
                let single = self.row(&element, set.ty.dom().expect("a set of rows")).single();
                if call.name == "add" { set.union(&single) } else { set.minus(&single) }
            }
            _ => return Ok(None),
        }))
    }

    pub fn condition(&mut self, call: Call) -> Result<Option<Term>> {
        Ok(Some(match call.name {
            "not" => !&self.term(&call.arguments::<1>()?[0], Sort::Bool)?,
            "and" | "or" => {
                let [a, b] = call.arguments()?;
                let (a, b) = self.pair(a, b, Sort::Bool)?;
                if call.name == "and" { a.and(&b) } else { a.or(&b) }
            }
            "is_empty" => {
                let set = self.term(&call.arguments::<1>()?[0], Sort::Set)?;
                filtered(&set).map_or(set.is_empty(), |(var, over, test)| Term::over(Reduce::All, var, over, &!test))
            }
            "is_subset" => {
                let [a, b] = call.arguments()?;
                self.pair(a, b, Sort::Set).map(|(a, b)| within(&a, &b))?
            }
            "is_in" => {
                let [element, set] = call.arguments()?;
                let (element, set) = (self.term(element, Sort::Element)?, self.term(set, Sort::Set)?);
                let dom = set.ty.dom().expect("a set of rows");
                let inside = match self.fits(&element, dom) {
                    true => Term::bool(true),
                    false => Term::int(0).le(&element).and(&element.lt(&Term::int(self.data.size(dom) as i64))),
                };
                inside.and(&contains(&set, &self.row(&element, dom)))
            }
            "=" | "!=" | "<" | "<=" | ">" | ">=" => {
                let [a, b] = call.arguments()?;
                let sort = self.sort(a, Sort::Integer).max(self.sort(b, Sort::Integer));
                let sort = if call.name.contains(['<', '>']) { sort.min(Sort::Continuous) } else { sort };
                let (a, b) = self.pair(a, b, sort)?;
                match call.name {
                    "=" => self.equal(&a, &b),
                    "!=" => !&self.equal(&a, &b),
                    "<" => !&b.le(&a),
                    "<=" => a.le(&b),
                    ">" => !&a.le(&b),
                    _ => b.le(&a),
                }
            }
            _ => return Ok(None),
        }))
    }

    /// Rows are compared as rows, and a constant stands on the right.
    pub fn equal(&self, a: &Term, b: &Term) -> Term {
        let (a, b) = if a.is_closed() && !b.is_closed() { (b, a) } else { (a, b) };
        match (a.args_of(Op::Position), complemented(a)) {
            (Some([row]), _) if let Some(dom) = row.ty.dom().filter(|&dom| self.fits(b, dom)) => {
                row.equals(&self.row(b, dom))
            }
            (_, Some(outside)) => outside.equals(&complement(b)),
            _ => a.equals(b),
        }
    }
}
