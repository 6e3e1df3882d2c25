//! Puts a result's Global Search theory together, from the moves of its type and the spec's running values.

use rustc_hash::FxHashSet;

use crate::data::{Arcs, Data};
use crate::diagnostic::Span;
use crate::spec::{Given, Move, Shape, StateVar};
use crate::term::{Dom, TableId, Term, Type, Var};
use crate::theory::Written;

/// A running value. Its next value may mention the builder's `element`, `taken` and `value`.
#[derive(Clone)]
pub(crate) struct Running {
    pub var: Var,
    pub initial: Term,
    pub next: Term,
}

#[derive(Clone)]
pub(crate) struct Builder {
    pub result: Var,
    pub shape: Shape,
    pub dom: Dom,
    pub span: Span,
    /// The row that a move is about; whether a subset takes it; what a map gives it.
    pub element: Var,
    pub taken: Var,
    pub value: Var,
    /// How far the result has got: the next row, the set of rows left, or the node reached.
    pub progress: Var,
    /// The nodes that a path has been to.
    pub visited: Option<Var>,
    pub arcs: Option<Arcs>,
    /// Whether the rows of a subset or a map could be decided in any order.
    pub commutes: bool,
    /// The order in which they are decided, if not their own.
    pub order: Option<TableId>,
    pub names: Names,
}

/// The names that are taken.
#[derive(Clone)]
pub(crate) struct Names(FxHashSet<String>);

/// The variables that a type of result brings, and its name for a move's element.
pub(crate) struct Progress {
    pub var: Var,
    pub visited: Option<Var>,
    pub element: &'static str,
}

/// The first values of the variables of [`Progress`], the moves, and when the result is whole.
pub(crate) struct Splits {
    pub initials: Vec<Term>,
    pub moves: Vec<Move>,
    pub done: Term,
}

impl Names {
    /// Those of the data.
    pub fn new(data: &Data, givens: &[Given]) -> Names {
        let domains = data.signature.domains.iter().map(|domain| domain.name.clone());
        Names(givens.iter().map(|given| given.name.clone()).chain(domains).collect())
    }

    /// A variable whose name nothing else has.
    pub fn fresh(&mut self, name: &str, ty: Type) -> Var {
        let mut candidates = (1..).map(|n| if n == 1 { name.to_owned() } else { format!("{name}_{n}") });
        let free = |name: &String| !self.0.contains(name) && !crate::syntax::is_keyword(name);
        let name = candidates.find(free).expect("endless names");
        self.0.insert(name.clone());
        Var::new(&name, ty)
    }
}

impl Builder {
    pub fn new(result: &Var, shape: &Shape, span: Span, mut names: Names) -> Builder {
        let dom = result.ty.dom().expect("a collection of rows");
        let Progress { var: progress, visited, element } = shape.steps().progress(&mut names);
        let value = names.fresh("choice", if let Type::Map(_, to) = result.ty { to.ty() } else { Type::Int });
        Builder {
            result: result.clone(),
            shape: shape.clone(),
            dom,
            span,
            element: names.fresh(element, Type::Row(dom)),
            taken: Var::new("taken", Type::Bool),
            value,
            progress,
            visited,
            arcs: None,
            commutes: true,
            order: None,
            names,
        }
    }

    /// A variable whose name nothing else has.
    pub fn fresh(&mut self, name: &str, ty: Type) -> Var {
        self.names.fresh(name, ty)
    }

    /// Frees the name of a variable that has been taken back.
    pub fn release(&mut self, var: &Var) {
        self.names.0.remove(&*var.name);
    }

    /// Whether the result is built by deciding each row in turn.
    pub fn by_rows(&self) -> bool {
        self.progress.ty == Type::Int
    }

    /// The row that is decided next.
    pub fn next_row(&self, data: &Data) -> Term {
        let level = self.progress.term().row(self.dom);
        self.order.map_or(level.clone(), |order| data.lookup(order, &[level]))
    }

    /// The row that is decided at a level of the search.
    pub fn row_at(&self, data: &Data, level: usize) -> usize {
        self.order.map_or(level, |order| data.cells(order).narrow()[level] as usize)
    }

    /// The partial result `whole`, after a move.
    pub fn extended(&self, whole: &Term) -> Term {
        self.shape.steps().extended(self, whole)
    }

    /// A move whose effects on the variables of [`Progress`] are `own`, and on the running values `rest`.
    pub(super) fn step(
        &self,
        name: &str,
        params: Vec<(Var, Term)>,
        guards: &[Term],
        own: &[Term],
        rest: impl Iterator<Item = Term>,
    ) -> Move {
        let guards = guards.iter().map(|guard| guard.at(self.span)).collect();
        let effects = own.iter().map(|effect| effect.at(self.span)).chain(rest).collect();
        Move { name: name.to_owned(), params, guards, effects, span: self.span }
    }

    /// A move that decides the next row, where `guard` holds: it is taken with this value, or else left out.
    pub(super) fn decision(
        &self,
        name: &str,
        row: &Term,
        guard: Term,
        decided: (bool, Term),
        running: &[Running],
    ) -> Move {
        let (examined, end) = (self.progress.term(), Term::everything(self.dom).count());
        let vars = [&self.element, &self.taken, &self.value].map(Var::clone);
        let values: Vec<_> = vars.into_iter().zip([row.clone(), Term::bool(decided.0), decided.1]).collect();
        let rest = running.iter().map(|running| running.next.substitute_all(&values));
        self.step(name, Vec::new(), &[examined.lt(&end), guard], &[&examined + &Term::int(1)], rest)
    }

    /// The splits of a result whose rows these moves decide, one after another.
    pub(super) fn row_by_row(&self, moves: Vec<Move>) -> Splits {
        let done = self.progress.term().equals(&Term::everything(self.dom).count());
        Splits { initials: vec![Term::int(0)], moves, done }
    }

    /// The theory with these running values, in which `goal` and `cost` are written.
    pub fn theory(
        &mut self,
        data: &mut Data,
        running: Vec<Running>,
        goal: Vec<Term>,
        cost: Term,
        maximize: bool,
    ) -> Written {
        let Splits { initials, moves, done } = self.shape.clone().steps().splits(self, data, &running);
        let own = std::iter::once(&self.progress).chain(&self.visited).cloned().zip(initials);
        let vars = own.chain(running.into_iter().map(|running| (running.var, running.initial)));
        let state = vars.map(|(var, initial)| StateVar { var, initial }).collect();
        let goal = std::iter::once(done.at(self.span)).chain(goal).collect();
        Written { state, moves, goal, cost, maximize }
    }
}
