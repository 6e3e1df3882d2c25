//! A problem as whole-number variables, and the few kinds of constraint that have propagators.

use std::ops::{Neg, Not};

pub(crate) type Var = u32;

/// Every model has these two variables, which are 0 and 1.
pub(crate) const ZERO: Var = 0;
pub(crate) const ONE: Var = 1;

/// A variable, or its negative. So each upper bound is a lower bound too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct View(u32);

impl View {
    pub const fn of(var: Var) -> View {
        View(2 * var)
    }

    /// The view of which a term with this factor is a positive multiple.
    pub fn signed(var: Var, factor: i64) -> View {
        View(2 * var + u32::from(factor < 0))
    }

    pub fn var(self) -> Var {
        self.0 / 2
    }

    pub fn is_negative(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn at_least(self, least: i64) -> Lit {
        Lit { view: self, least }
    }

    pub fn at_most(self, most: i64) -> Lit {
        (-self).at_least(-most)
    }
}

impl Neg for View {
    type Output = View;
    fn neg(self) -> View {
        View(self.0 ^ 1)
    }
}

/// The statement `view >= least`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit {
    pub view: View,
    pub least: i64,
}

impl Lit {
    pub const TRUE: Lit = View::of(ZERO).at_least(0);
    pub const FALSE: Lit = View(2 * ZERO + 1).at_least(1);

    /// That a variable which is 0 or 1 is 1.
    pub fn on(var: Var) -> Lit {
        View::of(var).at_least(1)
    }

    pub fn var(self) -> Var {
        self.view.var()
    }

    /// Whether it holds, given the value of each variable.
    pub fn holds_in(self, values: &[i64]) -> bool {
        values[self.var() as usize] * if self.view.is_negative() { -1 } else { 1 } >= self.least
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        (-self.view).at_least(1 - self.least)
    }
}

/// Variables with their factors. None stands twice.
pub(crate) type Terms = Vec<(Var, i64)>;

/// If the guard holds, the terms add up to no more than `most`.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub guard: Lit,
    pub terms: Terms,
    pub most: i64,
}

/// A row of the linear relaxation: the terms add up to a number from `least` to `most`.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub terms: Terms,
    pub least: i64,
    pub most: i64,
}

impl Cut {
    pub fn at_most(terms: Terms, most: i64) -> Cut {
        Cut { terms, least: i64::MIN, most }
    }

    pub fn at_least(terms: Terms, least: i64) -> Cut {
        Cut { terms, least, most: i64::MAX }
    }
}

/// Two nodes, and the variable that says how often they are joined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub var: Var,
}

/// Arcs of which the chosen ones close no cycle, unless it goes through the root.
///
/// Other constraints give each node that is present one arc in, from a node that is present. A tour is
/// such a tree in which each has one arc out as well.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    /// Whether each node is present. The root is numbered after them all.
    pub present: Vec<Var>,
    pub arcs: Vec<Link>,
    /// In a tour that costs the same both ways round: the sum of each arc and its reverse, with those two.
    pub edges: Vec<(Link, [Var; 2])>,
    pub loads: Vec<Load>,
    /// In a tour that passes every node and leaves the root once: each node's place, and pairs that must come in that order.
    pub places: Vec<Var>,
    pub orders: Vec<(usize, usize)>,
}

/// A running value that grows along the arcs of a tour.
#[derive(Clone, Debug)]
pub(crate) struct Load {
    /// Its value after each node.
    pub values: Vec<Var>,
    /// For each arc, an amount that it grows by at least, if it is sure to grow. On an arc from the root, its value.
    pub gains: Vec<Option<i64>>,
    /// It is never below this.
    pub base: i64,
}

/// One of the choices that a result is made of.
#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Number(Var),
    /// Each value that it may have, and the statement that it has it. Just one holds.
    Cases(Vec<(i64, Lit)>),
}

impl Entry {
    /// There are none for a number.
    pub fn cases(&self) -> &[(i64, Lit)] {
        if let Entry::Cases(cases) = self { cases } else { &[] }
    }

    /// Its value, given that of each variable.
    pub fn value(&self, values: &[i64]) -> Option<i64> {
        match self {
            Entry::Number(var) => Some(values[*var as usize]),
            Entry::Cases(cases) => cases.iter().find(|(_, lit)| lit.holds_in(values)).map(|case| case.0),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// The least and the greatest value of each variable.
    pub domains: Vec<(i64, i64)>,
    /// For each variable, whether its greatest value is the one to try first.
    pub prefers_high: Vec<bool>,
    /// At least one of each holds.
    pub clauses: Vec<Vec<Lit>>,
    /// At most one of each holds.
    pub groups: Vec<Vec<Lit>>,
    /// The variables of each all differ.
    pub distincts: Vec<Vec<Var>>,
    pub rows: Vec<Row>,
    pub trees: Vec<Tree>,
    /// What the linear relaxation may use. Each follows from the constraints above.
    pub cuts: Vec<Cut>,
    /// The first to be split comes first.
    pub entries: Vec<Entry>,
    /// The truth values that say which of two comparisons holds.
    pub either: Vec<Var>,
    /// What is made least. It is no less than the sum of `cost_terms`.
    pub cost: Var,
    pub cost_terms: Terms,
}

impl Model {
    pub fn is_boolean(&self, var: Var) -> bool {
        let (least, most) = self.domains[var as usize];
        least >= 0 && most <= 1
    }

    /// The variables of the entries that have no cases.
    pub fn numbers(&self) -> impl Iterator<Item = Var> {
        self.entries.iter().filter_map(|entry| if let Entry::Number(var) = entry { Some(*var) } else { None })
    }

    /// How many terms and statements its constraints have.
    pub fn size(&self) -> usize {
        let lists = self.clauses.iter().chain(&self.groups).map(Vec::len);
        self.domains.len() + lists.chain(self.rows.iter().map(|row| row.terms.len() + 1)).sum::<usize>()
    }
}

/// Adds up the factors of each variable, and leaves out those that come to nothing.
pub(crate) fn merged(mut terms: Terms) -> Terms {
    terms.sort_by_key(|&(var, _)| var);
    terms.dedup_by(|later, first| {
        let is_same = later.0 == first.0;
        first.1 = first.1.saturating_add(if is_same { later.1 } else { 0 });
        is_same
    });
    terms.retain(|&(_, factor)| factor != 0);
    terms
}
