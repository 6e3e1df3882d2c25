//! Puts one theory together from several: those of each `find`, of a partition's parts, of a start and its route.
//!
//! The results are built in their order. They are lifted from the last to the first, since what a later one's theory
//! asks of an earlier result is a term like any other, which that one's running values then stand for.

use super::distribute::Lifter;
use super::parts::{self, Parts};
use super::{Lifted, Reading, conjunctions_to_guards, entries, normalise, remembering, with_guards_held};
use crate::data::Data;
use crate::diagnostic::Span;
use crate::prover::{Fact, Obstacle, laws};
use crate::rounding;
use crate::rules::{Rule, Rules};
use crate::shapes::{Builder, Names};
use crate::spec::{Find, Move, Shape, Specification, StateVar};
use crate::term::{Term, Type, Var};
use crate::theory::Written;

/// One result's share of the theory. Its terms may read the results, or the variables, of those ahead of it.
pub(super) struct Stage {
    pub state: Vec<StateVar>,
    pub moves: Vec<Move>,
    pub goal: Vec<Term>,
    /// The most moves in a run of it, if that is known to be finite.
    pub depth: Option<usize>,
    /// What is chosen as it begins, which the first values may read.
    pub entry: Vec<(Var, Term)>,
}

/// What is asked of one result. Lifting leaves the cost and the other terms in the variables of its stage.
pub(super) struct Asked {
    pub requires: Vec<Term>,
    pub cost: Term,
    pub others: Vec<Term>,
}

/// What the stages share.
pub(super) struct Composer<'a> {
    pub data: &'a mut Data,
    pub names: Names,
    /// Whether lifting, and the normal form, are turned on.
    pub lifts: bool,
    pub rewords: bool,
    pub facts: Vec<Fact>,
    pub obstacles: Vec<Obstacle>,
}

/// A `find`. A subset that the next one partitions goes with it, as what is not left over.
struct Group<'a> {
    find: &'a Find,
    subset: Option<(&'a Var, &'a Term)>,
}

pub(super) fn lift(spec: &Specification, data: &mut Data, rules: Rules) -> Lifted {
    let (finds, lifts) = (spec.unknown.finds(), rules.has(Rule::Lifting));
    let (groups, names) = (groups(&finds), Names::new(data, &spec.givens));
    let rewords = lifts && rules.has(Rule::NormalForm);
    let mut composer = Composer { data, names, lifts, rewords, facts: Vec::new(), obstacles: Vec::new() };
    let requires = spec.requires.iter().flat_map(|line| line.simplified().conjuncts()).collect();
    let mut asked = Asked { requires, cost: spec.cost.simplified().at(spec.cost.span), others: Vec::new() };
    let (mut theory, depth) = composer.chain(&groups, &mut asked);
    theory.maximize = spec.maximize;
    if let [_, .., last] = groups.as_slice() {
        let fact = Fact::new(Rule::Lifting, "The results are built one after another.");
        composer.note(fact.by(laws::IN_TURN, last.find.span, "each keeps what the later ones read of it", Vec::new()));
    }
    let (facts, obstacles) = (std::mem::take(&mut composer.facts), std::mem::take(&mut composer.obstacles));

    // The same moves, with nothing asked but the results themselves.
    let others = finds.iter().map(|find| find.var.term()).collect();
    let mut whole = Asked { requires: Vec::new(), cost: Term::int(0), others };
    (composer.lifts, composer.rewords) = (false, false);
    let (Written { state, moves, .. }, _) = composer.chain(&groups, &mut whole);
    let reading = Reading::Replay { state, moves, results: whole.others, depth };
    Lifted { theory, builder: None, reading, restore: None, facts, obstacles }
}

fn groups(finds: &[Find]) -> Vec<Group<'_>> {
    let mut groups = Vec::<Group>::new();
    for find in finds {
        let subset = match (groups.last().map(|last| last.find), &find.shape) {
            (Some(Find { var, shape: Shape::Subset(all), .. }), Shape::Partition { of, by, .. })
                if of.is_var(var) && by.iter().all(|by| !by.mentions(var)) =>
            {
                Some((var, all))
            }
            _ => None,
        };
        groups.truncate(groups.len() - subset.iter().len());
        groups.push(Group { find, subset });
    }
    groups
}

impl Group<'_> {
    fn vars(&self) -> impl Iterator<Item = &Var> {
        self.subset.map(|(var, _)| var).into_iter().chain([&self.find.var])
    }
}

impl Stage {
    pub fn empty() -> Stage {
        Stage { state: Vec::new(), moves: Vec::new(), goal: Vec::new(), depth: Some(0), entry: Vec::new() }
    }

    fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let firsts = self.state.iter_mut().map(|state| &mut state.initial);
        let own = self.moves.iter_mut().flat_map(Move::terms_mut).chain(&mut self.goal);
        firsts.chain(own).chain(self.entry.iter_mut().map(|(_, over)| over))
    }
}

impl Composer<'_> {
    /// Takes in a fact, unless it has come to nothing.
    pub fn note(&mut self, fact: Fact) {
        self.facts.extend((!fact.steps.is_empty()).then_some(fact));
    }

    /// The theory of one result, whose goal `lift` gives, and the proof of its running values.
    pub fn with_lifter(
        &mut self,
        var: &Var,
        shape: &Shape,
        span: Span,
        known: &[Var],
        lift: impl FnOnce(&mut Lifter) -> Vec<Term>,
    ) -> (Written, Fact) {
        let mut lifter = Lifter::new(Builder::new(var, shape, span, self.names.clone()), self.data, self.lifts);
        lifter.earlier = known.to_vec();
        let goal = lift(&mut lifter);
        let Lifter { mut builder, running, fact, unlifted, obstacles, .. } = lifter;
        self.obstacles.extend(remembering(&builder.result, unlifted).into_iter().chain(obstacles));
        let theory = builder.theory(self.data, running, goal, Term::int(0), false);
        self.names = builder.names;
        (theory, fact)
    }

    /// The theory of all the results, and the most moves in a run of it.
    fn chain(&mut self, groups: &[Group], asked: &mut Asked) -> (Written, Option<usize>) {
        let (mut stages, mut waiting) = (Vec::<Stage>::new(), std::mem::take(&mut asked.requires));
        for (number, group) in groups.iter().enumerate().rev() {
            // A requirement is tested as soon as all that it reads is there. Without lifting they keep their order.
            let is_due = |line: &Term| !self.lifts || number == 0 || group.vars().any(|var| line.mentions(var));
            (asked.requires, waiting) = waiting.into_iter().partition(is_due);
            let own = asked.others.len();
            asked.others.extend(stages.iter_mut().flat_map(Stage::terms_mut).map(|term| term.clone()));
            let known: Vec<_> = groups[..number].iter().flat_map(Group::vars).cloned().collect();
            let mut stage = self.stage(group, &known, asked);
            stages
                .iter_mut()
                .flat_map(Stage::terms_mut)
                .zip(asked.others.drain(own..))
                .for_each(|(old, new)| *old = new);
            for step in stage.moves.iter_mut().filter(|_| groups.len() > 1) {
                step.name = format!("{}_{}", step.name, group.find.var.name);
            }
            stages.insert(0, stage);
        }
        if !stages[0].entry.is_empty() {
            stages.insert(0, Stage::empty());
        }
        let depth = stages.iter().map(|stage| Some(stage.depth? + 1)).sum::<Option<usize>>().map(|moves| moves - 1);
        let mut theory =
            super::stages::joined(stages, asked, self.names.fresh("stage", Type::Int), groups[0].find.span);
        theory.moves.iter_mut().for_each(normalise);
        theory.goal = theory.goal.iter().flat_map(Term::conjuncts).collect();
        (theory, depth)
    }

    fn stage(&mut self, Group { find, subset }: &Group, known: &[Var], asked: &mut Asked) -> Stage {
        match find.shape {
            Shape::Partition { ref of, is_ordered, ref by } => {
                let of = subset.map_or(of, |(_, all)| all);
                let parts = Parts { z: &find.var, of, is_ordered, by: by.as_ref(), has_leftovers: subset.is_some() };
                if let Some((set, _)) = subset {
                    let is_exact = rounding::amplifies_sums(&asked.cost, set);
                    asked.cost = parts.with_union_for(set, &asked.cost, is_exact);
                    let terms = asked.requires.iter_mut().chain(&mut asked.others);
                    terms.for_each(|term| *term = parts.with_union_for(set, term, true));
                }
                parts::lift(self, &parts, find.span, known, asked)
            }
            Shape::Route { simple, graph, ref from, ref to } if from.ty.is_set() => {
                let start = self.names.fresh("start", Type::Row(graph.nodes));
                let shape = Shape::Route { simple, graph, from: start.term(), to: to.clone() };
                Stage {
                    entry: vec![(start, from.clone())],
                    ..self.plain(&Find { shape, ..(*find).clone() }, known, asked)
                }
            }
            _ => self.plain(find, known, asked),
        }
    }

    fn plain(&mut self, Find { var, shape, span }: &Find, known: &[Var], asked: &mut Asked) -> Stage {
        let (mut theory, mut fact) = self.with_lifter(var, shape, *span, known, |lifter| {
            let goal = asked.requires.iter().flat_map(|line| lifter.requirement(line)).collect();
            asked.cost = lifter.cost(&asked.cost);
            asked.others.iter_mut().for_each(|term| *term = lifter.exactly(term));
            goal
        });
        let before = theory.state.clone();
        conjunctions_to_guards(&mut theory, &mut fact, self.data);
        let terms = asked.others.iter().chain([&asked.cost]);
        asked.others = terms.map(|term| with_guards_held(term, &before, &theory)).collect();
        if self.lifts {
            entries::spread(&mut theory, &mut asked.others, self.data, &mut fact);
        }
        asked.cost = asked.others.pop().expect("the cost");
        self.note(fact);
        let counted = match shape {
            Shape::Route { simple, graph, .. } => simple.then_some(graph.nodes),
            _ => var.ty.dom(),
        };
        let Written { state, moves, goal, .. } = theory;
        Stage { state, moves, goal, depth: counted.map(|dom| self.data.size(dom)), entry: Vec::new() }
    }
}
