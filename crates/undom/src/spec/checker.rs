//! Resolves the statements of a spec. A name may be used before the line that defines it.

use super::results::Partition;
use super::{Find, Given, Move, Objective, Specification, StateVar, Stated, Trust, Unknown};
use crate::diagnostic::{Error, Result, Source, Span};
use crate::limits::MAX_NESTING;
use crate::syntax::ast::{self, Expr, Name, Statement, StatementKind};
use crate::term::{Graph, Member, Op, Signature, TableId, Term, Type, Var};

const SECOND_COST: &str = "a second cost";

/// What a name stands for.
#[derive(Clone)]
pub(super) enum Entry<'a> {
    Value(Term),
    /// An array that has been given some of its indices.
    Array(TableId, Vec<Term>),
    Graph(Graph),
    Partition(Partition),
    /// A map to 0 and 1 that reads as one to truth values.
    Truths(Term),
    /// The last value of a variable, in the fold for each `key` of `over`.
    Each {
        key: Var,
        over: Term,
        last: Term,
    },
    /// It is checked anew for each call, so its parameters need no types.
    Function {
        params: &'a [Name],
        body: &'a Expr,
        statement: usize,
    },
}

#[derive(Clone)]
enum Progress<'a> {
    Waiting,
    Started,
    Done(Vec<(String, Entry<'a>)>),
}

pub(super) struct Checker<'a> {
    statements: &'a [Statement],
    progress: Vec<Progress<'a>>,
    /// The statement that names are looked up from.
    pub statement: usize,
    pub locals: Vec<(String, Entry<'a>)>,
    pub depth: usize,
    pub signature: Signature,
    pub givens: Vec<Given>,
    pub finds: Vec<Find>,
    pub truths: Vec<Var>,
    state: Vec<StateVar>,
    /// With the statement that each comes from.
    requires: Vec<(usize, Term)>,
}

fn defines(statement: &Statement) -> Vec<&Name> {
    match &statement.kind {
        StatementKind::Given { names, .. } => names.iter().collect(),
        StatementKind::Let { name, .. } | StatementKind::Find { name, .. } => vec![name],
        StatementKind::Fold { from: bindings, .. } | StatementKind::State(bindings) => {
            bindings.iter().map(|binding| &binding.name).collect()
        }
        _ => Vec::new(),
    }
}

pub(super) fn check(source: &Source, statements: &[Statement]) -> Result<Specification> {
    refuse_repeats(source, statements)?;
    let mut checker = Checker {
        statements,
        progress: vec![Progress::Waiting; statements.len()],
        statement: 0,
        locals: Vec::new(),
        depth: 0,
        signature: Signature::default(),
        givens: Vec::new(),
        finds: Vec::new(),
        truths: Vec::new(),
        state: Vec::new(),
        requires: Vec::new(),
    };
    checker.declare_domains(statements);
    let first = |kind: &StatementKind| matches!(kind, StatementKind::Given { .. });
    let mut order: Vec<_> = (0..statements.len()).collect();
    order.sort_by_key(|&i| !first(&statements[i].kind));
    for i in order {
        checker.define(i, statements[i].span)?;
    }
    let (mut moves, mut goals, mut costs) = (Vec::<Move>::new(), Vec::new(), Vec::new());
    for (i, statement) in statements.iter().enumerate() {
        checker.statement = i;
        match &statement.kind {
            StatementKind::Require(condition) => {
                let condition = checker.typed(condition, Type::Bool)?;
                checker.require(condition);
            }
            StatementKind::Goal(condition) => goals.push(checker.typed(condition, Type::Bool)?),
            StatementKind::Optimize(ranked) => {
                for (maximize, cost) in ranked {
                    costs.push(Objective { cost: checker.number(cost)?, maximize: *maximize });
                }
            }
            StatementKind::Move { name, params, block } => {
                if moves.iter().any(|other| other.name == name.text) {
                    return Err(Error::at(name.span, format!("there are two moves `{}`", name.text)));
                }
                moves.push(checker.transition(name, params, block)?);
            }
            _ => {}
        }
    }
    let (mut stated, cost) = (Vec::new(), costs.first().map_or(Type::Int, |first| first.cost.ty));
    for (i, Statement { kind, span }) in statements.iter().enumerate() {
        let StatementKind::Guide { assumed, parts } = kind else { continue };
        let trust = if *assumed { Trust::Assumption } else { Trust::Claim };
        checker.statement = i;
        for (says, expr) in parts {
            stated.push(Stated { says: *says, term: checker.guide(*says, expr, cost)?, span: *span, trust });
        }
    }
    let Checker { signature, givens, finds, truths, state, mut requires, .. } = checker;
    requires.sort_by_key(|&(statement, _)| statement);
    let mut requires: Vec<_> = requires.into_iter().map(|(_, term)| term).collect();
    let written = |s: &&Statement| {
        matches!(s.kind, StatementKind::State(_) | StatementKind::Move { .. } | StatementKind::Goal(_))
    };
    let goal = goals.into_iter().reduce(|a, b| Term::raw(Op::Or, Type::Bool, vec![a, b]));
    let result = (!finds.is_empty()).then(|| Unknown::of(finds));
    let unknown = match (result, statements.iter().find(written), goal) {
        (Some(result), None, _) => result,
        (Some(_), Some(other), _) => {
            return Err(Error::at(other.span, "a spec has a `find` or a hand-written theory, not both"));
        }
        (None, Some(_), Some(goal)) => {
            requires.insert(0, goal);
            Unknown::Moves { state, moves }
        }
        (None, Some(first), None) => {
            let error = Error::at(first.span, "this theory has no goal");
            return Err(error.hint("say which states are solutions: `goal CONDITION`"));
        }
        (None, None, _) => {
            let span = statements.last().map_or(Span::default(), |last| last.span);
            let error = Error::at(span, format!("{} does not say what to find", source.name));
            return Err(error.hint("add a line such as `find chosen: subset of items`"));
        }
    };
    if let Some(guide) = stated.first().filter(|_| unknown.is_composite() || costs.len() > 1) {
        let error = "claims and assumptions need one cost, and one result that is no partition and has one start";
        return Err(Error::at(guide.span, error).hint("`undom derive --show theory` prints a theory to add them to"));
    }
    let mut costs = costs.into_iter();
    let Objective { cost, maximize } = costs.next().unwrap_or(Objective { cost: Term::int(0), maximize: false });
    Ok(Specification {
        source: source.clone(),
        signature,
        givens,
        unknown,
        requires,
        cost,
        maximize,
        later_costs: costs.collect(),
        truths,
        guidance: Vec::new(),
        stated,
    })
}

fn refuse_repeats(source: &Source, statements: &[Statement]) -> Result<()> {
    let is_fold = |i: usize| matches!(statements[i].kind, StatementKind::Fold { .. });
    let mut seen = std::collections::HashMap::new();
    for (i, statement) in statements.iter().enumerate() {
        let role = matches!(statement.kind, StatementKind::Optimize(_)).then_some(SECOND_COST);
        let names = defines(statement).into_iter();
        let names = names.map(|name| (format!("a second `{}`", name.text), name.span));
        for (what, span) in role.map(|role| (role.to_owned(), statement.span)).into_iter().chain(names) {
            // Separate folds may call their running values by the same name.
            if let Some((earlier, first)) = seen.insert(what.clone(), (i, span))
                && !(earlier != i && is_fold(earlier) && is_fold(i))
            {
                let error = Error::at(span, format!("this is {what}"));
                let error = error.hint(format!("the first is on line {}", source.line(first)));
                let ranked = "to rank them, write `minimize a then minimize b`";
                return Err(if what == SECOND_COST { error.hint(ranked) } else { error });
            }
        }
    }
    Ok(())
}

impl<'a> Checker<'a> {
    pub fn lookup(&mut self, name: &str, span: Span) -> Result<Option<Entry<'a>>> {
        if let Some((_, entry)) = self.locals.iter().rev().find(|(local, _)| local == name) {
            return Ok(Some(entry.clone()));
        }
        let has = |&i: &usize| defines(&self.statements[i]).iter().any(|n| n.text == name);
        let mut nearest = (0..self.statement).rev().chain(self.statement..self.statements.len());
        let Some(statement) = nearest.find(has) else { return Ok(None) };
        let entries = self.define(statement, span)?;
        Ok(entries.into_iter().find(|(defined, _)| defined == name).map(|(_, entry)| entry))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let globals = self.statements.iter().flat_map(defines).map(|name| name.text.as_str());
        self.locals.iter().map(|(name, _)| name.as_str()).chain(globals)
    }

    /// Runs `check` as if at another statement, with other locals.
    pub fn elsewhere<T>(
        &mut self,
        statement: usize,
        locals: Vec<(String, Entry<'a>)>,
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let statement = std::mem::replace(&mut self.statement, statement);
        let locals = std::mem::replace(&mut self.locals, locals);
        let result = check(self);
        (self.statement, self.locals) = (statement, locals);
        result
    }

    /// Runs `check`, and then forgets the locals that it added.
    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.locals.len();
        let result = check(self);
        self.locals.truncate(outer);
        result
    }

    pub fn bind(&mut self, name: &str, value: Term) {
        self.locals.push((name.to_owned(), Entry::Value(value)));
    }

    /// Adds a requirement, in the place of the statement at hand.
    pub fn require(&mut self, condition: Term) {
        self.requires.push((self.statement, condition));
    }

    /// Checks each `find` that is not yet under way.
    pub fn define_finds(&mut self, span: Span) -> Result<()> {
        for (i, statement) in self.statements.iter().enumerate() {
            if matches!((&statement.kind, &self.progress[i]), (StatementKind::Find { .. }, Progress::Waiting)) {
                self.define(i, span)?;
            }
        }
        Ok(())
    }

    /// What a statement defines under a name, whichever local hides it.
    pub fn global(&mut self, name: &str, span: Span) -> Result<Entry<'a>> {
        self.elsewhere(self.statement, Vec::new(), |checker| checker.named(name, span))
    }

    fn define(&mut self, i: usize, used_at: Span) -> Result<Vec<(String, Entry<'a>)>> {
        match &self.progress[i] {
            Progress::Done(entries) => return Ok(entries.clone()),
            Progress::Started => {
                let error = Error::at(used_at, "this is defined in terms of itself");
                return Err(error.hint("for a running value, use a `fold`"));
            }
            Progress::Waiting if self.depth > 2 * MAX_NESTING => {
                return Err(Error::at(used_at, "too many definitions rest on one another"));
            }
            Progress::Waiting => self.progress[i] = Progress::Started,
        }
        let entries = self.elsewhere(i, Vec::new(), |checker| checker.definition(i));
        self.progress[i] = entries.clone().map_or(Progress::Waiting, Progress::Done);
        entries
    }

    fn definition(&mut self, statement: usize) -> Result<Vec<(String, Entry<'a>)>> {
        let Statement { kind, span } = &self.statements[statement];
        let one = |name: &Name, entry| Ok(vec![(name.text.clone(), entry)]);
        match kind {
            StatementKind::Given { names, ty, default } => {
                names.iter().map(|name| Ok((name.text.clone(), self.given(name, ty, default.as_ref())?))).collect()
            }
            StatementKind::Let { name, params: Some(params), body } => {
                one(name, Entry::Function { params, body, statement })
            }
            StatementKind::Let { name, params: None, body } => one(name, self.entry(body)?),
            StatementKind::Find { name, result } => one(name, self.find(name, result, *span)?),
            StatementKind::Fold { each, element, over, from, block } => self.scoped(|checker| {
                let each = each.as_ref().map(|(name, over)| checker.enter(name, over)).transpose()?;
                let fold = checker.fold(element, over, from, |checker, vars| checker.block(vars, block))?;
                Ok(checker.last_values(fold, each, *span))
            }),
            StatementKind::State(bindings) => self.scoped(|checker| {
                for binding in bindings {
                    let StateVar { var, initial } = checker.state_var(binding)?;
                    checker.bind(&var.name, var.term());
                    checker.state.push(StateVar { var, initial });
                }
                Ok(checker.locals.clone())
            }),
            _ => Ok(Vec::new()),
        }
    }

    fn state_var(&mut self, binding: &'a ast::Binding) -> Result<StateVar> {
        let initial = self.initial(binding)?;
        let earlier: Vec<_> = self.state.iter().map(|s| (s.var.clone(), s.initial.clone())).collect();
        let initial = initial.substitute_all(&earlier);
        match initial.ty {
            Type::Set(Member::Unknown) => Err(Error::at(binding.name.span, "the type of this is unknown")
                .hint(format!("write `{}: set of TABLE = {{}}`", binding.name.text))),
            Type::Set(Member::Int) => Err(Error::at(binding.name.span, "a state cannot hold a set of numbers")
                .hint("put the numbers in a table, and hold a set of its rows")),
            ty => Ok(StateVar { var: Var::new(&binding.name.text, ty), initial }),
        }
    }

    fn transition(&mut self, name: &Name, params: &'a [(Name, Expr)], block: &'a ast::Block) -> Result<Move> {
        self.scoped(|checker| {
            let mut bound = Vec::new();
            for (name, over) in params {
                let over = checker.set(over)?;
                let var = Var::new(&name.text, over.ty.element().expect("a set"));
                checker.bind(&name.text, checker.outward(var.term()));
                bound.push((var, over));
            }
            let vars: Vec<_> = checker.state.iter().map(|state| state.var.clone()).collect();
            let step = checker.block(&vars, block);
            let (guards, effects) = step.finish(checker, &vars)?;
            Ok(Move { name: name.text.clone(), params: bound, guards, effects, span: name.span })
        })
    }
}
