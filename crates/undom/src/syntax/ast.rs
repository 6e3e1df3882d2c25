//! The syntax tree: a spec as it was written, before names and types are resolved.

use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Given {
        names: Vec<Name>,
        ty: TypeExpr,
        default: Option<Expr>,
    },
    Let {
        name: Name,
        params: Option<Vec<Name>>,
        body: Expr,
    },
    Find {
        name: Name,
        result: ResultExpr,
    },
    Fold {
        /// `for r in R`, if there is one fold for each.
        each: Option<(Name, Expr)>,
        element: Name,
        over: Expr,
        from: Vec<Binding>,
        block: Block,
    },
    Require(Expr),
    /// The costs in order of rank, each with whether it is maximised.
    Optimize(Vec<(bool, Expr)>),
    State(Vec<Binding>),
    Move {
        name: Name,
        params: Vec<(Name, Expr)>,
        block: Block,
    },
    Goal(Expr),
    /// `claim` if not `assumed`. Only a dominance has several parts.
    Guide {
        assumed: bool,
        parts: Vec<(Says, Expr)>,
    },
}

/// What a claim or an assumption says of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Says {
    Dominance { more: bool },
    Filter,
    Bound,
    Law,
}

/// `name [: TYPE] = value`.
#[derive(Debug)]
pub(crate) struct Binding {
    pub name: Name,
    pub ty: Option<TypeExpr>,
    pub value: Expr,
}

/// The body of a fold or a move.
#[derive(Debug, Default)]
pub(crate) struct Block {
    pub updates: Vec<Update>,
    pub requires: Vec<Expr>,
    pub lets: Vec<(Name, Expr)>,
}

/// `name' = value`, or `name'[index] = value for ...`.
#[derive(Debug)]
pub(crate) struct Update {
    pub name: Name,
    pub index: Option<Expr>,
    pub value: Expr,
    pub each: Option<Clause>,
}

#[derive(Debug)]
pub(crate) enum ResultExpr {
    Subset(Expr),
    Permutation(Expr),
    Sequence(Expr),
    Route { simple: bool, graph: Name, from: Expr, to: Expr },
    Map { row: Option<Name>, from: Expr, to: Expr },
    Partition { of: Expr, is_ordered: bool, by: Option<Expr> },
}

#[derive(Debug)]
pub(crate) struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    /// `nat`, `places` or `roads.nodes`.
    Named(String),
    /// The size of an array, as in `nat[3]`.
    Size(usize),
    Set(Box<TypeExpr>),
    Sequence(Box<TypeExpr>),
    Map(Box<TypeExpr>, Box<TypeExpr>),
    Array(Box<TypeExpr>, Vec<TypeExpr>),
    Table(Vec<(Name, TypeExpr)>),
    Graph {
        directed: bool,
        columns: Vec<(Name, TypeExpr)>,
    },
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Implies,
    Or,
    And,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    In,
    NotIn,
    Through,
    Until,
    Union,
    Inter,
    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Mod,
    Pow,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(String),
    Name(String),
    /// `v'`.
    Next(String),
    Neg(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `a <= b < c`.
    Compare(Box<Expr>, Vec<(Operator, Expr)>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Vec<Expr>),
    Call(Name, Vec<Expr>),
    Set(Vec<Expr>),
    /// `[body for ...]`.
    Array(Box<Expr>, Box<Clause>),
    /// `name(body for ...)`, or `{body for ...}` when there is no name.
    Comprehension {
        name: Option<Name>,
        body: Box<Expr>,
        clauses: Vec<Clause>,
    },
    Fold {
        body: Box<Expr>,
        clause: Box<Clause>,
        from: Box<Binding>,
    },
}

/// `for element in over if filter ...`.
#[derive(Debug)]
pub(crate) struct Clause {
    pub element: Name,
    pub over: Expr,
    pub filters: Vec<Expr>,
}
