//! What builders have made, as tables and numbers that terms can read.

use std::sync::Arc;

use super::Handle;
use crate::data::{Cells, Data, Input, Step};
use crate::prover::{Premise, Ranges};
use crate::term::{Dom, Interval, Reduce, TableId, Term, Type, Var};

impl Data {
    /// A derived table of a term in variables that are rows. `None` if some value is an error or
    /// an infinity.
    pub fn tabulate(&mut self, name: &str, term: &Term, vars: &[Var]) -> Option<TableId> {
        if self.is_symbolic() {
            let ranges = Ranges::new(self);
            vars.iter().for_each(|var| ranges.enter(var, ranges.of(&var.term())));
            let range = ranges.is_total(term).then(|| ranges.of(term)).filter(|range| range.is_finite())?;
            return Some(self.stage_term(name, term, vars, range));
        }
        let dims: Vec<_> = vars.iter().map(|var| var.ty.dom()).collect::<Option<_>>()?;
        let vars: Vec<_> = vars.iter().zip(&dims).map(|(var, &dom)| (var, self.size(dom))).collect();
        if term.ty.is_set() {
            let (dom, words) = (term.ty.dom()?, self.bits(term, &vars)?);
            return Some(self.add_sets(name, &dims, dom, words));
        }
        let (mut cells, mut finite) = (Cells::new(term.ty), true);
        self.each_value(term, &vars, &mut |value| {
            finite &= value.real().is_finite();
            cells.push(value);
        })?;
        finite.then(|| self.add_table(name, &dims, term.ty, cells))
    }

    /// A domain of this size.
    pub fn domain(&mut self, name: &str, size: &Handle<usize>) -> Dom {
        match size {
            Handle::Built(size) => self.add_domain(name, **size),
            Handle::Planned(size) => self.stage_domain(name, size, Vec::new()),
        }
    }

    /// A domain of the values of a counter that runs from 0 to `end`.
    pub fn positions(&mut self, end: &Term) -> Option<Dom> {
        let size = self.count(&(end + &Term::int(1)))?;
        Some(self.domain("positions", &size))
    }

    /// A table of numbers or truth values. No bound may read it, unless [`Data::certify`] has been at it.
    pub fn table(&mut self, name: &str, dims: &[Dom], ty: Type, cells: &Handle<Vec<f64>>) -> TableId {
        let table = match cells {
            Handle::Built(cells) => self.add_numbers(name, dims, ty, cells.to_vec()),
            Handle::Planned(cells) => {
                let code = match (dims, ty) {
                    ([], _) => cast(&format!("{cells}[0]"), ty),
                    (_, Type::Bool) => format!("truths({cells}.clone())"),
                    _ => format!("{cells}.clone()"),
                };
                self.stage_table(name, dims, ty, &code, Vec::new())
            }
        };
        self.built.push(table);
        table
    }

    /// The premise that a checker of `numeric::certificates` accepts the cells of a table.
    pub fn certify(&mut self, table: TableId, verdict: &Handle<bool>) -> Premise {
        if let Handle::Planned(verdict) = verdict {
            self.staging().steps.push(Step::Certificate(table, verdict.to_string()));
        }
        Premise::Certified(table, verdict.built().is_none_or(|accepted| **accepted))
    }

    /// A table whose cells are rows of `of`.
    pub fn table_of_rows(&mut self, name: &str, dims: &[Dom], of: Dom, cells: Handle<Vec<i32>>) -> TableId {
        match cells {
            Handle::Built(cells) => {
                self.add_table(name, dims, Type::Row(of), Cells::Narrow(Arc::unwrap_or_clone(cells)))
            }
            Handle::Planned(cells) => {
                self.stage_table(name, dims, Type::Row(of), &format!("{cells}.clone()"), Vec::new())
            }
        }
    }

    /// A table of sets over `of`, from the words of one set after another.
    pub fn table_of_sets(&mut self, name: &str, dims: &[Dom], of: Dom, words: Handle<Vec<u64>>) -> TableId {
        match words {
            Handle::Built(words) => self.add_sets(name, dims, of, Arc::unwrap_or_clone(words)),
            Handle::Planned(words) => {
                self.stage_table(name, dims, Type::set_of(of), &format!("{words}.clone()"), Vec::new())
            }
        }
    }

    /// A number for the machine code to hold, which is never below `least`.
    pub fn literal(&mut self, name: &str, ty: Type, least: Option<f64>, number: &Handle<f64>) -> Term {
        match number {
            Handle::Built(number) if ty == Type::Real => Term::real(**number),
            Handle::Built(number) => Term::int(**number as i64),
            Handle::Planned(number) => self.stage_value(name, ty, least, &cast(number, ty)),
        }
    }

    /// The same in a cell of its own, so that other data can use the same machine code.
    pub fn cell(&mut self, name: &str, ty: Type, least: Option<f64>, number: &Handle<f64>) -> Term {
        let Handle::Built(number) = number else { return self.literal(name, ty, least, number) };
        let table = self.add_numbers(name, &[], ty, vec![**number]);
        self.lookup(table, &[])
    }

    /// A truth value as a condition.
    pub fn truth(&mut self, name: &str, truth: &Handle<bool>) -> Term {
        match truth {
            Handle::Built(truth) => Term::bool(**truth),
            Handle::Planned(truth) => self.stage_value(name, Type::Bool, None, truth),
        }
    }

    /// A table of a number that range analysis cannot give without data, for an emitted program to work out.
    pub fn at_load(&mut self, name: &str, number: impl FnOnce(&mut Data) -> Option<Term>) -> Option<TableId> {
        if !self.is_symbolic() {
            return None;
        }
        let number = number(self)?;
        Some(self.stage_term(name, &number, &[], Interval::finite(number.ty)))
    }

    /// The members of a set of at most `most`, for an aggregate to be written out over, each with
    /// whether it counts. Without data, the set is taken to have at most so many, and its last member
    /// stands in for those that it lacks.
    pub fn written_out(&mut self, over: &Term, how: Reduce, most: usize) -> Option<Vec<(Term, Term)>> {
        let ty = over.ty.element().filter(|_| over.is_closed())?;
        if !(self.lacks(over) && self.staging().width > 0) {
            let rows = self.value(over).ok().filter(|rows| rows.items().len() <= most)?;
            return Some(rows.items().iter().map(|&row| (Term::number(row, ty), Term::bool(true))).collect());
        }
        let (width, size) = (self.staging().width, over.count());
        if !over.ty.is_set() || width > most {
            return None;
        }
        self.stage_fact(Term::int(1).le(&size).and(&size.le(&Term::int(width as i64))));
        self.staging().written_out.push(over.clone());
        let member = |k: i64| {
            let code = format!("{{0}}.members().take({}).last().unwrap_or_default()", k + 1);
            let table = self.stage_table("member", &[], ty, &code, vec![Input::Value(over.clone())]);
            let repeats = k == 0 || !matches!(how, Reduce::Sum | Reduce::Product);
            (self.lookup(table, &[]), Term::bool(repeats).or(&Term::int(k).lt(&size)))
        };
        Some((0..width as i64).map(member).collect())
    }
}

/// A builder's `f64` as a value of this type.
fn cast(number: &str, ty: Type) -> String {
    if ty == Type::Real { number.to_owned() } else { format!("{number} as i64") }
}
