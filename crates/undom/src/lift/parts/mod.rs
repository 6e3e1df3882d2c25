//! The theory of a partition: one part is built as a sequence is, and is closed before the next is opened.
//!
//! So a state is the elements left, the running values of the open part, and a total for each aggregate over the
//! closed ones. What no law of [`laws`] brings into that form is read, at the goal, from the whole partition.

mod laws;
mod moves;
mod one_part;

pub(super) use laws::Parts;

use super::compose::{Asked, Composer, Stage};
use crate::diagnostic::Span;
use crate::prover::laws::PART_BY_PART;
use crate::prover::{Fact, Obstacle};
use crate::rounding;
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Type, Var};
use laws::OverParts;
use one_part::OnePart;

const PART_BY_ITSELF: &str = "Say it with aggregates over the parts, whose terms each read one part.";

/// An aggregate over the parts that are closed.
struct Total {
    /// It stands for the aggregate over all the parts, until the theory is put together.
    whole: Var,
    how: Reduce,
    /// The term of the open part.
    each: Term,
    is_exact: bool,
}

/// Takes the aggregates over the parts out of a spec's terms.
struct Gatherer<'a> {
    parts: &'a Parts<'a>,
    known: &'a [Var],
    /// The open part, and its row if it has one.
    open: Var,
    current: Option<Var>,
    totals: Vec<Total>,
    /// What must hold of each part.
    requires: Vec<Term>,
    /// Where the partition is read in a way that has no law.
    unlifted: Vec<Span>,
}

pub(super) fn lift(composer: &mut Composer, parts: &Parts, span: Span, known: &[Var], asked: &mut Asked) -> Stage {
    let dom = parts.z.ty.dom().expect("rows");
    if parts.by.and_then(|by| by.ty.dom()).is_some_and(|names| composer.data.size(names) == 0) {
        return without_parts(parts, span, asked);
    }
    let current = parts.by.and_then(|by| by.ty.element()).map(|ty| composer.names.fresh("current", ty));
    let open = Var::new("part", Type::Seq(dom));
    let mut gatherer =
        Gatherer { parts, known, open, current, totals: Vec::new(), requires: Vec::new(), unlifted: Vec::new() };
    let mut goal = Vec::new();
    for condition in asked.requires.iter().flat_map(|line| parts.with_own_parts(line).conjuncts()) {
        goal.extend(gatherer.requirement(&condition, composer));
    }
    let is_exact = rounding::amplifies_sums(&asked.cost, parts.z);
    asked.cost = gatherer.gather(&parts.with_own_parts(&asked.cost), is_exact, composer).at(asked.cost.span);
    for term in &mut asked.others {
        *term = gatherer.gather(&parts.with_own_parts(term), true, composer);
    }

    let Gatherer { open, current, mut totals, requires, unlifted, .. } = gatherer;
    let known: Vec<_> = known.iter().chain(&current).cloned().collect();
    let part = OnePart::lift(composer, (&open, parts.of, span), &known, &requires, &mut totals);
    let (mut stage, values) = moves::build(composer, parts, current, &part, &totals, !unlifted.is_empty());
    let terms = goal.iter_mut().chain(&mut asked.others).chain([&mut asked.cost]);
    terms.for_each(|term| *term = term.substitute_all(&values));
    stage.goal.extend(goal);
    explain(composer, parts, span, unlifted);
    stage
}

/// With no row to name a part, the empty partition is the only one.
fn without_parts(parts: &Parts, span: Span, asked: &mut Asked) -> Stage {
    let terms = asked.requires.iter_mut().chain(&mut asked.others).chain([&mut asked.cost]);
    terms.for_each(|term| *term = term.substitute(parts.z, &Term::empty(parts.z.ty)));
    let is_whole = Term::bool(parts.has_leftovers).or(&parts.of.is_empty()).at(span);
    Stage { goal: [vec![is_whole], asked.requires.clone()].concat(), ..Stage::empty() }
}

fn explain(composer: &mut Composer, parts: &Parts, span: Span, unlifted: Vec<Span>) {
    let name = &parts.z.name;
    let order =
        if parts.by.is_some() { "in the order of their rows" } else { "each with the first element that is left" };
    let statement = format!("The parts of `{name}` are built one after another, {order}.");
    let why = "a state keeps the elements left, and the running values of one part";
    composer.facts.push(Fact::new(Rule::Lifting, statement).by(PART_BY_PART, span, why, Vec::new()));
    if !unlifted.is_empty() {
        let lines =
            unlifted.into_iter().map(|span| (span, format!("reads several parts of `{name}` at once"))).collect();
        let reason = format!("No law on parts applies, so the search remembers all of `{name}`.");
        let obstacle = Obstacle::new(Rule::Lifting, reason, lines);
        composer.obstacles.insert(0, Obstacle { advice: Some(PART_BY_ITSELF), ..obstacle });
    }
}

impl Gatherer<'_> {
    fn aggregate(&self, term: &Term, is_exact: bool, composer: &Composer) -> Option<(Reduce, Term)> {
        let vars: Vec<_> = self.known.iter().chain([self.parts.z]).collect();
        if !composer.lifts || !term.mentions(self.parts.z) || !term.only(&vars) {
            return None;
        }
        let OverParts { how, key, each } = self.parts.aggregate(term, is_exact, composer.data)?;
        let each = self.of_open_part(&each, &self.parts.part(&key));
        match &self.current {
            Some(current) => Some((how, each.substitute(&key, &current.term()))),
            None => (!each.mentions(&key)).then_some((how, each)),
        }
    }

    /// A set is built in the order of its rows, so what goes through it in that order goes through the sequence.
    fn of_open_part(&self, term: &Term, part: &Term) -> Term {
        let open = self.open.term();
        term.rewrite(&mut |term| {
            if term == part {
                return Some(if part.ty.is_set() { open.unary(Op::Members, part.ty) } else { open.clone() });
            }
            let is_in_order = matches!(term.op, Op::Fold(..)) || rounding::regroups(term);
            let (_, rest) = term.args.split_first().filter(|(over, _)| is_in_order && *over == part)?;
            let rest = rest.iter().map(|arg| self.of_open_part(arg, part));
            Some(term.rebuild(std::iter::once(open.clone()).chain(rest).collect()))
        })
    }

    /// What is left of a requirement for the goal, unless it is one on each part.
    fn requirement(&mut self, condition: &Term, composer: &Composer) -> Option<Term> {
        let Some((Reduce::All, each)) = self.aggregate(condition, true, composer) else {
            return Some(self.gather(condition, true, composer));
        };
        self.requires.push(each);
        None
    }

    fn gather(&mut self, term: &Term, is_exact: bool, composer: &Composer) -> Term {
        term.rewrite(&mut |term| {
            if !term.mentions(self.parts.z) {
                return Some(term.clone());
            }
            let Some((how, each)) = self.aggregate(term, is_exact, composer) else {
                let is_bare = term.is_var(self.parts.z) || term.args.iter().any(|arg| arg.is_var(self.parts.z));
                self.unlifted.extend(Some(term.span).filter(|span| is_bare && !self.unlifted.contains(span)));
                return is_bare.then(|| term.clone());
            };
            let is_it = |total: &&Total| total.how == how && total.is_exact == is_exact && total.each.same(&each);
            if let Some(total) = self.totals.iter().find(is_it) {
                return Some(total.whole.term());
            }
            let whole = Var::new(how.name(), term.ty);
            self.totals.push(Total { whole: whole.clone(), how, each: each.at(term.span), is_exact });
            Some(whole.term())
        })
    }
}
