//! What the derivations hand to the checker, and to the reader.

use super::laws::{Law, Variance};
use crate::diagnostic::Span;
use crate::rules::Rule;
use crate::term::{TableId, Term, Type, Var};

/// How a value in one space compares with the same value in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    /// No greater.
    Down,
    /// No less.
    Up,
    Same,
}

impl Direction {
    pub fn flip(self) -> Direction {
        match self {
            Direction::Down => Direction::Up,
            Direction::Up => Direction::Down,
            Direction::Same => Direction::Same,
        }
    }

    /// What an argument must do for its operator's result to do this.
    pub fn through(self, variance: Variance, ty: Type) -> Direction {
        match variance {
            _ if matches!(ty, Type::Row(_) | Type::Seq(_) | Type::Map(..)) => Direction::Same,
            Variance::Keeps => self,
            Variance::Flips => self.flip(),
            Variance::Fixed => Direction::Same,
        }
    }

    pub fn implies(self, other: Direction) -> bool {
        self == other || self == Direction::Same
    }
}

/// What is known of each variable that may differ between two spaces; `None` is nothing.
pub(crate) type Relation = Vec<(Var, Option<Direction>)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    NotNegative,
    NotPositive,
    Positive,
}

/// That a term moves in a direction, by a law, from how its arguments move.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub term: Term,
    pub direction: Direction,
    pub law: &'static str,
    /// Shared, as the term's own parts may be.
    pub parts: std::sync::Arc<[Proof]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Premise {
    /// Under the relation, the proof's term moves in the proof's direction.
    Moves(std::sync::Arc<Relation>, Proof),
    /// The term has this sign, wherever the search can get to.
    Sign(Term, Sign),
    /// A condition on the data alone.
    Holds(Term),
    /// Whether the checker of a table's certificate has accepted it.
    Certified(TableId, bool),
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub law: &'static str,
    pub conclusion: String,
    pub premises: Vec<Premise>,
    pub span: Span,
}

/// Something that was proved of a theory.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub rule: Rule,
    pub statement: String,
    pub steps: Vec<Step>,
}

impl Fact {
    pub fn new(rule: Rule, statement: impl Into<String>) -> Fact {
        Fact { rule, statement: statement.into(), steps: Vec::new() }
    }

    pub fn step(&mut self, law: Law, span: Span, conclusion: impl Into<String>, premises: Vec<Premise>) {
        self.steps.push(Step { law: law.name, conclusion: conclusion.into(), premises, span });
    }

    pub fn by(mut self, law: Law, span: Span, conclusion: impl Into<String>, premises: Vec<Premise>) -> Fact {
        self.step(law, span, conclusion, premises);
        self
    }
}

/// Why a rule could not go further, and the lines that stood in its way.
#[derive(Clone, Debug)]
pub(crate) struct Obstacle {
    pub rule: Rule,
    pub reason: String,
    pub lines: Vec<(Span, String)>,
    /// The variable that it keeps from being ordered, if that is its harm.
    pub about: Option<Var>,
    /// What the user could write in its place.
    pub advice: Option<&'static str>,
}

impl Obstacle {
    pub fn new(rule: Rule, reason: impl Into<String>, lines: Vec<(Span, String)>) -> Obstacle {
        Obstacle { rule, reason: reason.into(), lines, about: None, advice: None }
    }
}
