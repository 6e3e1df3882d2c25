//! A model that is being written, with a variable for each value that is not linear.
//!
//! Such a variable gets only those halves of its definition that some constraint asks for: that it is
//! not overstated, or not understated. Every constraint that is written holds of the true values of
//! every solution. So one that is left out can let a false solution in, but can never lose a true one.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{Expr, Range};
use crate::branch::model::{Cut, Entry, Lit, Model, ONE, Row, Terms, Tree, Var, View, merged};
use crate::circuit::EXACT;

/// No row's terms may add up to more, so that its slack always fits.
const LARGEST_SUM: i128 = 1 << 60;

/// Each value that something may have, in ascending order, and the statement that it has it.
pub(super) type Cases = Rc<[(i64, Lit)]>;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Definition {
    /// Whether this is at most zero.
    Holds(Expr),
    /// Whether these are equal.
    Same(Expr, Expr),
    Greatest(Vec<Expr>),
    /// The value whose statement holds. At most one does.
    Select(Vec<(Lit, Expr)>),
}

#[derive(Default)]
pub(super) struct Builder {
    pub model: Model,
    pub definitions: Vec<Option<Rc<Definition>>>,
    known: FxHashMap<Rc<Definition>, Var>,
    /// The cases that variables have, and the variables that have been tied to theirs.
    pub cases: FxHashMap<Var, Cases>,
    pub linked: FxHashSet<Var>,
    /// For each view, whether it must not be overstated. And those whose definitions are yet to be written.
    is_asked: Vec<bool>,
    pending: Vec<View>,
    /// The variable whose definition is being written.
    pub defining: Option<Var>,
    /// Whether what is written now is kept from the linear relaxation, and the variables whose definitions are.
    pub is_weak: bool,
    weak: Vec<bool>,
    /// The statements that have been required, each under its guards.
    pub required: FxHashSet<(Vec<Lit>, Lit)>,
    clauses: FxHashSet<[Lit; 2]>,
    /// The pairs that must differ. They are written together.
    pub differences: Vec<(Expr, Expr)>,
    /// The tours, which join the model once its cost is known.
    pub tours: Vec<Tree>,
    /// The terms that have been written, and the most that may be.
    pub size: usize,
    pub most_size: usize,
    /// Whether something has no exact form, so that the model is of no use.
    pub is_refused: bool,
}

impl Builder {
    pub fn new(most_size: usize) -> Builder {
        let mut builder = Builder { most_size, ..Builder::default() };
        [0, 1].into_iter().for_each(|value| _ = builder.new_var(value, value));
        builder
    }

    pub fn has_failed(&self) -> bool {
        self.is_refused || self.size > self.most_size
    }

    pub fn new_var(&mut self, low: i64, high: i64) -> Var {
        self.model.domains.push((low, high));
        self.definitions.push(None);
        self.is_asked.extend([false; 2]);
        self.weak.push(self.is_weak);
        self.size += 2;
        (self.model.domains.len() - 1) as Var
    }

    pub fn expr(&self, var: Var) -> Expr {
        let (low, high) = self.model.domains[var as usize];
        if low == high { low.into() } else { Expr::var(var, Range::new(low, high)) }
    }

    /// The variable with this definition, whose values are in this range.
    pub fn defined(&mut self, definition: Definition, range: Range) -> Expr {
        let definition = Rc::new(definition);
        let var = self.known.get(&definition).copied().unwrap_or_else(|| {
            let var = self.new_var(range.low, range.high);
            self.definitions[var as usize] = Some(definition.clone());
            self.known.insert(definition, var);
            var
        });
        Expr::var(var, range)
    }

    /// The truth value that stands for a bound on a wide variable, if there is one already.
    pub fn known_truth(&self, lit: Lit) -> Option<Lit> {
        if lit.view.is_negative() {
            return self.known_truth(!lit).map(|truth| !truth);
        }
        self.known.get(&Definition::Holds(Expr::from(lit.least).minus(&self.expr(lit.var())))).map(|&var| Lit::on(var))
    }

    /// Defines a variable that the values of its own options may depend on.
    pub fn define_later(&mut self, var: Var, options: Vec<(Lit, Expr)>) {
        self.size += options.len();
        self.definitions[var as usize] = Some(Rc::new(Definition::Select(options)));
        if self.cases.contains_key(&var) {
            self.ask_both(var);
        }
        // It may have been asked for while it had no definition.
        let asked = [View::of(var), -View::of(var)].into_iter().filter(|view| self.is_asked[view.index()]);
        self.pending.extend(asked.filter(|view| !self.pending.contains(view)).collect::<Vec<_>>());
    }

    /// What may stand for a variable in a constraint. In its own definition, nothing may.
    pub fn definition(&self, var: Var) -> Option<Rc<Definition>> {
        self.definitions[var as usize].clone().filter(|_| self.defining != Some(var))
    }

    /// The truth of a statement, if the ranges decide it.
    pub fn decided(&self, lit: Lit) -> Option<bool> {
        let (low, high) = self.ends(lit.view);
        (low >= lit.least || high < lit.least).then_some(low >= lit.least)
    }

    pub fn ends(&self, view: View) -> (i64, i64) {
        let (low, high) = self.model.domains[view.var() as usize];
        if view.is_negative() { (-high, -low) } else { (low, high) }
    }

    /// Notes that a constraint would be easier to meet if this view were overstated.
    pub fn ask(&mut self, view: View) {
        if self.defining != Some(view.var()) && !std::mem::replace(&mut self.is_asked[view.index()], true) {
            self.pending.push(view);
        }
    }

    pub fn ask_both(&mut self, var: Var) {
        [View::of(var), -View::of(var)].into_iter().for_each(|view| self.ask(view));
    }

    pub fn is_used(&self, var: Var) -> bool {
        self.is_asked[View::of(var).index()] || self.is_asked[(-View::of(var)).index()]
    }

    /// Does some writing that the linear relaxation is not to see.
    pub fn weakly<T>(&mut self, write: impl FnOnce(&mut Builder) -> T) -> T {
        let before = std::mem::replace(&mut self.is_weak, true);
        let written = write(self);
        self.is_weak = before;
        written
    }

    /// A statement on a truth value as a number: a term, and a constant as a multiple of [`ONE`].
    pub fn indicator(&self, lit: Lit, factor: i64) -> Option<[(Var, i64); 2]> {
        let terms = if lit.view.is_negative() {
            [(lit.var(), -factor), (ONE, factor)]
        } else {
            [(lit.var(), factor), (ONE, 0)]
        };
        (self.model.domains[lit.var() as usize] == (0, 1)).then_some(terms)
    }

    pub fn add_cut(&mut self, cut: Cut) {
        if !self.is_weak {
            self.size += cut.terms.len() / 2;
            self.model.cuts.push(Cut { terms: merged(cut.terms), ..cut });
        }
    }

    /// At least one of these holds.
    pub fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let mut lits: Vec<_> = lits.into_iter().filter(|&lit| self.decided(lit) != Some(false)).collect();
        lits.sort_unstable();
        lits.dedup_by_key(|lit| lit.view);
        let is_repeated = lits.as_slice().as_array().is_some_and(|&pair| !self.clauses.insert(pair));
        if is_repeated || lits.iter().any(|&lit| self.decided(lit).is_some()) {
            return;
        }
        lits.iter().for_each(|lit| self.ask(lit.view));
        self.size += 1 + lits.len();
        if lits.len() > 1 && !self.is_weak {
            self.relax_clause(&lits);
        }
        self.model.clauses.push(lits);
    }

    /// One statement may be on a wide variable. Each other one that holds frees it down to its least value.
    fn relax_clause(&mut self, lits: &[Lit]) {
        let own = lits.iter().copied().find(|&lit| self.indicator(lit, 1).is_none()).unwrap_or(lits[0]);
        let freedom = own.least - self.ends(own.view).0;
        let others: Option<Vec<_>> =
            lits.iter().filter(|&&lit| lit != own).map(|&lit| self.indicator(lit, freedom)).collect();
        if let Some(others) = others.filter(|_| freedom < EXACT) {
            let terms = others.into_iter().flatten().chain([(own.var(), if own.view.is_negative() { -1 } else { 1 })]);
            self.add_cut(Cut::at_least(terms.collect(), own.least));
        }
    }

    /// At most one of these holds, and with `is_exact` just one. Each is on a truth value of its own, or they get a row.
    pub fn group(&mut self, lits: &[Lit], is_exact: bool) {
        if is_exact {
            self.weakly(|builder| builder.clause(lits.iter().copied()));
        }
        let numbers: Vec<_> = lits.iter().map(|&lit| self.number(lit)).collect();
        let sum = Expr::sum(numbers.iter().map(|number| (number, 1)));
        self.add_cut(Cut {
            terms: sum.terms.clone(),
            least: i64::from(is_exact) - sum.constant,
            most: 1 - sum.constant,
        });
        if sum.terms.len() < lits.len() || lits.len() < 2 {
            return self.weakly(|builder| builder.row(Lit::TRUE, sum.terms, 1 - sum.constant));
        }
        lits.iter().for_each(|&lit| self.ask((!lit).view));
        self.size += lits.len();
        self.model.groups.push(lits.to_vec());
    }

    /// If the guard holds, the terms add up to no more than `most`.
    pub fn row(&mut self, guard: Lit, terms: Terms, most: i64) {
        let (mut size, mut highest) = (i128::from(most).abs(), 0);
        for &(var, factor) in &terms {
            let (view, factor) = (View::signed(var, factor), i128::from(factor).abs());
            let (low, high) = self.ends(view);
            size = size.saturating_add(factor * (i128::from(low).abs() + i128::from(high).abs()));
            highest += (factor * i128::from(high)).clamp(-LARGEST_SUM, LARGEST_SUM);
            self.ask(-view);
        }
        self.is_refused |= size > LARGEST_SUM;
        let excess = highest - i128::from(most);
        if self.is_refused || excess <= 0 {
            return;
        }
        self.ask((!guard).view);
        self.size += 2 + terms.len();
        if guard == Lit::TRUE {
            self.add_cut(Cut::at_most(terms.clone(), most));
        } else if let Some(freed) = self.indicator(!guard, -excess as i64).filter(|_| excess < EXACT.into()) {
            self.add_cut(Cut::at_most([&terms[..], &freed].concat(), most));
        }
        self.model.rows.push(Row { guard, terms, most });
    }

    /// Writes the definitions that have been asked for, and those that they ask for.
    pub fn write_definitions(&mut self) {
        while let Some(view) = self.pending.pop().filter(|_| !self.has_failed()) {
            let var = view.var();
            (self.defining, self.is_weak) = (Some(var), self.weak[var as usize]);
            if let Some(definition) = self.definitions[var as usize].clone() {
                self.write_half(view, &definition);
            }
        }
        (self.defining, self.is_weak) = (None, false);
    }

    /// Writes the definitions that keep the cost from being understated, and all others that are due.
    pub fn ask_of_cost(&mut self, cost: &Expr) {
        cost.terms.iter().for_each(|&(var, factor)| self.ask(-View::signed(var, factor)));
        self.write_definitions();
    }

    /// Lets an entry that nothing reads have all its values, where one would do.
    pub fn keep_entries_open(&mut self) {
        for entry in self.model.entries.clone() {
            match entry {
                Entry::Number(var) => self.ask_both(var),
                Entry::Cases(cases) => cases.iter().for_each(|case| self.ask_both(case.1.var())),
            }
        }
        self.write_definitions();
    }

    /// The model, with a variable for this cost. Variables that nothing reads are fixed.
    pub fn finish(&mut self, cost: &Expr) -> Option<Model> {
        // A definition may have come down to a pair that differs.
        while let Some((a, b)) = self.differences.pop() {
            self.post_equality(Lit::TRUE, &a, &b, false);
            self.write_definitions();
        }
        self.add_tours(cost);
        self.link_cases();
        let own = self.new_var(cost.range.low, cost.range.high.min(EXACT));
        self.weakly(|builder| builder.row(Lit::TRUE, [&cost.terms[..], &[(own, -1)]].concat(), -cost.constant));
        if self.has_failed() || cost.range.low > EXACT {
            return None;
        }
        // What is fixed below need not have its true value, which a cut counts on.
        let cuts = std::mem::take(&mut self.model.cuts).into_iter();
        self.model.cuts =
            cuts.filter(|cut| cut.terms.iter().all(|term| term.0 <= ONE || self.is_used(term.0))).collect();
        for var in 0..own {
            let asked = [View::of(var), -View::of(var)].map(|view| self.is_asked[view.index()]);
            self.model.prefers_high.push(asked == [true, false] && self.definitions[var as usize].is_some());
            if asked == [false; 2] {
                self.model.domains[var as usize].1 = self.model.domains[var as usize].0;
            }
        }
        self.model.prefers_high.push(false);
        (self.model.cost, self.model.cost_terms) = (own, merged([&cost.terms[..], &[(ONE, cost.constant)]].concat()));
        Some(std::mem::take(&mut self.model))
    }
}
