//! Typed terms: the one expression type that specs, theories, proofs and kernels share.

mod algebra;
mod build;
mod interval;
mod linear;
mod pairs;
mod print;
mod routine;
mod shared;
mod signature;
mod typing;

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use interval::Interval;
pub(crate) use linear::Linear;
pub(crate) use pairs::Apart;
pub(crate) use routine::Routine;
pub(crate) use shared::{Memo, SMALL};
pub(crate) use signature::{Dom, Graph, Signature, Table, TableId, TableKind};
pub(crate) use typing::agree;

use crate::diagnostic::Span;

/// What a set or a map holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Member {
    Int,
    Row(Dom),
    /// Only an array that is a running value holds these two.
    Real,
    Bool,
    /// The members of `{}`, until its use says more.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Bool,
    /// 64 bits, or an infinity.
    Int,
    Real,
    /// A row of a table, a node, an edge or a text.
    Row(Dom),
    Set(Member),
    Seq(Dom),
    Map(Dom, Member),
}

impl Member {
    pub fn ty(self) -> Type {
        match self {
            Member::Row(dom) => Type::Row(dom),
            Member::Int | Member::Unknown => Type::Int,
            Member::Real => Type::Real,
            Member::Bool => Type::Bool,
        }
    }
}

impl Type {
    pub fn set_of(dom: Dom) -> Type {
        Type::Set(Member::Row(dom))
    }

    pub fn is_number(self) -> bool {
        matches!(self, Type::Int | Type::Real)
    }

    pub fn is_set(self) -> bool {
        matches!(self, Type::Set(_))
    }

    pub fn as_member(self) -> Option<Member> {
        match self {
            Type::Int => Some(Member::Int),
            Type::Row(dom) => Some(Member::Row(dom)),
            _ => None,
        }
    }

    /// What an array of values of this type holds, if there are such arrays.
    pub fn as_entry(self) -> Option<Member> {
        match self {
            Type::Real => Some(Member::Real),
            Type::Bool => Some(Member::Bool),
            _ => self.as_member(),
        }
    }

    /// Whether it is a real, or an array of them.
    pub fn has_reals(self) -> bool {
        matches!(self, Type::Real | Type::Map(_, Member::Real))
    }

    /// The type of the variable in `for x in ...`.
    pub fn element(self) -> Option<Type> {
        match self {
            Type::Set(member) => Some(member.ty()),
            Type::Seq(dom) => Some(Type::Row(dom)),
            _ => None,
        }
    }

    /// The domain of a row, or of the rows in a collection.
    pub fn dom(self) -> Option<Dom> {
        match self {
            Type::Row(dom) | Type::Set(Member::Row(dom)) | Type::Seq(dom) | Type::Map(dom, _) => Some(dom),
            _ => None,
        }
    }
}

/// A variable. Each is distinct from all others, whatever its name, so nothing is ever captured.
#[derive(Clone, Debug)]
pub(crate) struct Var {
    pub id: u64,
    pub name: Arc<str>,
    pub ty: Type,
}

impl Var {
    pub fn new(name: &str, ty: Type) -> Var {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Var { id: NEXT.fetch_add(1, Ordering::Relaxed), name: name.into(), ty }
    }

    pub fn term(&self) -> Term {
        Term::raw(Op::Var(self.clone()), self.ty, vec![])
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Var) -> bool {
        self.id == other.id
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// The operator of an aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reduce {
    Sum,
    Product,
    Min,
    Max,
    All,
    Any,
    Union,
}

impl Reduce {
    pub const ALL: [Reduce; 7] = {
        use Reduce::*;
        [Sum, Product, Min, Max, All, Any, Union]
    };

    pub fn name(self) -> &'static str {
        ["sum", "product", "min", "max", "all", "any", "union"][self as usize]
    }

    pub fn op(self) -> Op {
        match self {
            Reduce::Sum => Op::Add,
            Reduce::Product => Op::Mul,
            Reduce::Min => Op::Min,
            Reduce::Max => Op::Max,
            Reduce::All => Op::And,
            Reduce::Any => Op::Or,
            Reduce::Union => Op::Union,
        }
    }

    /// The aggregate of nothing.
    pub fn unit(self, ty: Type) -> Term {
        match self {
            Reduce::Sum => Term::number(0, ty),
            Reduce::Product => Term::number(1, ty),
            Reduce::Min => Term::infinity(true, ty),
            Reduce::Max => Term::infinity(false, ty),
            Reduce::All => Term::bool(true),
            Reduce::Any => Term::bool(false),
            Reduce::Union => Term::empty(ty),
        }
    }
}

/// The variables of a fold. Its arguments are the collection, the requirement on each step, the
/// first value of each variable, and the next value of each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fold {
    pub element: Var,
    pub vars: Vec<Var>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Bool(bool),
    /// An integer, or a row by its position.
    Int(i64),
    /// The bits of an `f64`.
    Real(u64),
    /// The integer +∞ if true, else −∞.
    Infinity(bool),
    /// The empty set, sequence or map.
    Empty,
    /// Every row of a domain.
    Everything,
    Var(Var),
    /// A given, a column or a derived table, at the indices in the arguments.
    Lookup(TableId),

    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Mod,
    Pow,
    Neg,
    Abs,
    Min,
    Max,
    Sqrt,
    /// The natural logarithm.
    Log,
    Exp,
    Floor,
    ToReal,
    /// The row at a position.
    Row,
    /// The position of a row.
    Position,

    Le,
    Lt,
    Eq,
    Not,
    And,
    Or,
    If,

    Single,
    /// `lo..=hi`.
    Range,
    Union,
    Inter,
    Diff,
    In,
    Subset,
    Size,

    /// The set of a sequence's elements.
    Members,
    /// (sequence, element).
    Before,
    After,
    /// (sequence, index from either end).
    Nth,
    Append,
    /// (map, row).
    Apply,
    /// (map, row, value).
    Assign,

    /// (partition, number): one of its parts. `numeric/parts.rs` says how a map holds a partition.
    Part,
    /// How many parts it has, if they have no names.
    Parts,
    /// (partition, row): the number of the part that holds the row.
    PartOf,

    Acyclic,
    Connected,
    Spanning,
    /// (edges, a node or a set of them).
    Rooted,
    /// (edges, nodes).
    Joins,
    Nodes,
    /// (tree, from, to). It starts at the nearest, if `from` is a set.
    Path,

    /// The fractional knapsack: (set, room), and then (row, gain, weight) for each item.
    Fill,
    /// The weight of a lightest spanning forest: (set), and then (from, to, weight, usable) for each edge.
    Forest,

    /// (collection, filter, body).
    Reduce(Reduce, Var),
    /// The last value of one variable of a fold; with no variable, whether every step was allowed.
    Fold(Arc<Fold>, Option<usize>),

    /// In kernels: an aggregate over a set, from a table with one entry for each byte of the set.
    ByBytes(Reduce, TableId),
    /// In kernels: a routine of the run-time library, given its table and then the arguments.
    Call(Routine, TableId),
    /// In kernels: a whole number that is kept where the extreme integers stand for infinities, and must be neither.
    NotExtreme,
    /// In kernels: the argument's own operator may fail, and must be checked.
    Checked,
    /// In kernels: the argument's own operator adds, negates or widens integers that may be infinite.
    Extended,
    /// In kernels: the argument is left to the plain evaluator.
    Plain,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub op: Op,
    pub ty: Type,
    pub args: Vec<Term>,
    pub span: Span,
    /// The free variables, in order of creation.
    pub free: Vec<Var>,
    /// The number of nodes, counting shared ones each time.
    pub size: usize,
    pub depth: usize,
    hash: u64,
}

/// Terms are equal when their structure is, wherever they were written.
#[derive(Clone, Debug)]
pub(crate) struct Term(Arc<Node>);

impl Deref for Term {
    type Target = Node;
    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.hash == other.hash && self.is_equal(other, &mut Default::default())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Op {
    /// The variables that this operator binds in its argument number `arg`.
    pub fn binds(&self, arg: usize) -> impl Iterator<Item = &Var> {
        let (element, vars): (_, &[Var]) = match self {
            Op::Reduce(_, var) if arg > 0 => (Some(var), &[]),
            Op::Fold(fold, _) if arg == 1 || arg >= 2 + fold.vars.len() => (Some(&fold.element), &fold.vars),
            _ => (None, &[]),
        };
        element.into_iter().chain(vars)
    }
}

impl Term {
    /// A term exactly as given. [`Term::new`] also simplifies.
    pub fn spanned(op: Op, ty: Type, args: Vec<Term>, span: Span) -> Term {
        let mut free = if let Op::Var(var) = &op { vec![var.clone()] } else { Vec::new() };
        for (i, arg) in args.iter().enumerate() {
            free.extend(arg.free.iter().filter(|var| op.binds(i).all(|b| b != *var)).cloned());
        }
        // The arguments' lists are in order, and this sort merges such runs.
        free.sort_by_key(|var| var.id);
        free.dedup();
        let mut hasher = rustc_hash::FxHasher::default();
        (&op, ty, &args).hash(&mut hasher);
        let size = args.iter().fold(1usize, |size, arg| size.saturating_add(arg.size));
        let depth = 1 + args.iter().map(|arg| arg.depth).max().unwrap_or(0);
        Term(Arc::new(Node { op, ty, args, span, free, size, depth, hash: hasher.finish() }))
    }

    /// Like [`Term::spanned`], in the place of its first argument that has one.
    pub fn raw(op: Op, ty: Type, args: Vec<Term>) -> Term {
        let span = args.iter().fold(Span::default(), |span, arg| span.or(arg.span));
        Term::spanned(op, ty, args, span)
    }

    pub fn at(&self, span: Span) -> Term {
        self.clone().moved_to(span)
    }

    /// The same, without a copy of a term that was only just built.
    pub fn moved_to(mut self, span: Span) -> Term {
        if span != self.span && span.is_known() {
            Arc::make_mut(&mut self.0).span = span;
        }
        self
    }

    pub fn mentions(&self, var: &Var) -> bool {
        self.free.binary_search_by_key(&var.id, |free| free.id).is_ok()
    }

    /// Whether the term depends on nothing but the data and these variables.
    pub fn only(&self, vars: &[&Var]) -> bool {
        self.free.iter().all(|var| vars.contains(&var))
    }

    pub fn is_closed(&self) -> bool {
        self.free.is_empty()
    }

    pub fn var(&self) -> Option<&Var> {
        if let Op::Var(var) = &self.op { Some(var) } else { None }
    }

    pub fn is_var(&self, var: &Var) -> bool {
        self.var() == Some(var)
    }

    /// The arguments, if the operator is `op`.
    pub fn args_of<const N: usize>(&self, op: Op) -> Option<&[Term; N]> {
        (self.op == op).then(|| self.args.as_slice().try_into().ok()).flatten()
    }

    /// The address of the node, which tells apart terms that are equal.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
}
