//! The paper's specification ⟨D, R, o, c⟩, as typed terms with their places in the source.

mod arrays;
mod block;
mod calls;
mod checker;
mod coerce;
mod declare;
mod distinct;
mod expressions;
mod guidance;
mod numbered;
mod operators;
mod results;

pub(crate) use guidance::{Advice, Guide, Stated, Trust};

pub(crate) use crate::syntax::ast::Says;

use crate::diagnostic::{Result, Source, Span};
use crate::term::{Dom, Graph, Signature, TableId, Term, Var};

#[derive(Clone, Debug)]
pub(crate) struct Specification {
    pub source: Source,
    pub signature: Signature,
    /// D, the input.
    pub givens: Vec<Given>,
    /// R, the result.
    pub unknown: Unknown,
    /// o: a candidate is feasible when all of these hold. They are tried in order.
    pub requires: Vec<Term>,
    /// c, as written. It is 0 when any feasible result will do.
    pub cost: Term,
    pub maximize: bool,
    /// The costs that break ties, in order of rank.
    pub later_costs: Vec<Objective>,
    /// The maps to `bool`. They hold 0 and 1, and are shown as truth values.
    pub truths: Vec<Var>,
    pub guidance: Vec<Guide>,
    /// More guidance, which has yet to be lifted.
    pub stated: Vec<Stated>,
}

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub cost: Term,
    pub maximize: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub name: String,
    pub span: Span,
    pub kind: GivenKind,
    pub default: Option<Term>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum GivenKind {
    Value(TableId),
    Table(Dom),
    Graph(Graph),
}

#[derive(Clone, Debug)]
pub(crate) enum Unknown {
    /// `find z: ...`.
    Result { var: Var, shape: Shape, span: Span },
    /// Two or more of those. Each may read the ones ahead of it.
    Several(Vec<Find>),
    /// A hand-written theory: the result is a run of moves, and its goal is among the `requires`.
    Moves { state: Vec<StateVar>, moves: Vec<Move> },
}

#[derive(Clone, Debug)]
pub(crate) struct Find {
    pub var: Var,
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Subset(Term),
    Permutation(Term),
    Sequence(Term),
    Map {
        from: Term,
        to: Term,
    },
    /// Into sequences or sets: one for each row of `by`, or else any number that are not empty.
    Partition {
        of: Term,
        is_ordered: bool,
        by: Option<Term>,
    },
    /// A path if `simple`, else a walk. Each end is a node, or a set of which any one will do.
    Route {
        simple: bool,
        graph: Graph,
        from: Term,
        to: Term,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct StateVar {
    pub var: Var,
    pub initial: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub name: String,
    /// Each parameter, and the set that it ranges over.
    pub params: Vec<(Var, Term)>,
    pub guards: Vec<Term>,
    /// The next value of each state variable.
    pub effects: Vec<Term>,
    pub span: Span,
}

impl Unknown {
    /// What one `find` or more look for.
    pub fn of(mut finds: Vec<Find>) -> Unknown {
        if finds.len() > 1 {
            return Unknown::Several(finds);
        }
        let Find { var, shape, span } = finds.remove(0);
        Unknown::Result { var, shape, span }
    }

    /// Each `find`. A hand-written theory has none.
    pub fn finds(&self) -> Vec<Find> {
        match self {
            Unknown::Result { var, shape, span } => vec![Find { var: var.clone(), shape: shape.clone(), span: *span }],
            Unknown::Several(finds) => finds.clone(),
            Unknown::Moves { .. } => Vec::new(),
        }
    }

    /// Whether its theory is put together from others: of several results, of the parts of one, or of a start and a route.
    pub fn is_composite(&self) -> bool {
        match self {
            Unknown::Result { shape: Shape::Route { from, .. }, .. } => from.ty.is_set(),
            Unknown::Result { shape, .. } => matches!(shape, Shape::Partition { .. }),
            other => matches!(other, Unknown::Several(_)),
        }
    }
}

impl Specification {
    /// All the costs, in order of rank.
    pub fn objectives(&self) -> Vec<Objective> {
        let first = Objective { cost: self.cost.clone(), maximize: self.maximize };
        std::iter::once(first).chain(self.later_costs.iter().cloned()).collect()
    }

    pub fn parse(source: Source) -> Result<Specification> {
        let checked = crate::syntax::parse(&source.text).and_then(|statements| checker::check(&source, &statements));
        checked.map_err(|error| error.in_source(&source))
    }
}
