//! Applies the user's own rules, and proves those that it can.
//!
//! Rules that are sound apart need not be sound together, so three things are kept from mixing.
//! Rules on moves become guards before anything is derived, and all that is derived then holds of
//! the moves that remain. Our own rules on moves are off beside any rule that breaks ties in its
//! own way. And a dominance relation is either the derived one or the assumed one: between two
//! states that a mixture relates there may be no reachable state to join the two arguments.

mod claims;
mod counterexample;
mod induction;

use std::borrow::Cow;

use claims::Hearing;

use super::Derivation;
use super::conclusion::{Conclusion, Finding};
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source, Span};
use crate::prover::{Demands, Direction, Fact, can_fail, contradict, laws, prove};
use crate::rules::{Rule, Rules};
use crate::smt::Claim;
use crate::spec::{Advice, Guide, Move, Specification, StateVar, Trust, Unknown};
use crate::term::{Op, Term, Var};
use crate::theory::{Theory, Written};

/// The guides in use, each with whether it has been proved.
#[derive(Clone, Default)]
pub(crate) struct Guidance {
    pub guides: Vec<(Guide, bool)>,
    /// A written variable that the cost so far has replaced, and whether that is its negation.
    cost: Option<(Var, bool)>,
    maximize: bool,
    /// The written cost, as it is minimised.
    objective: Option<Term>,
    /// The result that the moves build, unless they were written by hand.
    result: Option<Var>,
}

/// The moves with the guards that these guides add.
pub(crate) fn guarded<'a>(moves: &[Move], guides: impl DoubleEndedIterator<Item = &'a Guide>) -> Vec<Move> {
    let mut added = Vec::new();
    for guide in guides.rev() {
        if let Advice::Guard { step, after, guard } = &guide.advice {
            added.push((*step, *after, guard.at(guard.span.or(guide.span))));
        }
    }
    added.sort_by_key(|&(_, after, _)| std::cmp::Reverse(after));
    let mut moves = moves.to_vec();
    added.into_iter().for_each(|(step, after, guard)| moves[step].guards.insert(after, guard));
    moves
}

impl Guidance {
    /// Takes a spec's guidance, and gives the spec with its rules on moves as guards.
    pub fn new(spec: &Specification, rules: Rules) -> (Guidance, Cow<'_, Specification>) {
        let guides = spec.guidance.iter().filter(|_| rules.has(Rule::Guidance)).map(|guide| (guide.clone(), false));
        let mut guidance = Guidance { guides: guides.collect(), maximize: spec.maximize, ..Guidance::default() };
        if let Unknown::Result { var, .. } = &spec.unknown {
            guidance.result = Some(var.clone());
        }
        let Unknown::Moves { state, moves } = &spec.unknown else { return (guidance, Cow::Borrowed(spec)) };
        let mut needed = Vec::new();
        for (guide, proved) in &mut guidance.guides {
            let Advice::Guard { step, after, guard } = &guide.advice else { continue };
            let Move { params, guards, .. } = &moves[*step];
            *proved = contradict(params, &[&[!guard], &guards[..]].concat());
            // A guard that rules out nothing may still keep a later one from failing.
            if !*proved || guards[*after..].iter().any(can_fail) {
                needed.push(&*guide);
            }
        }
        let unknown = Unknown::Moves { state: state.clone(), moves: guarded(moves, needed.into_iter()) };
        (guidance, Cow::Owned(Specification { unknown, ..spec.clone() }))
    }

    /// Brings back the variables that the guides speak of, where the cost so far cannot stand for them.
    pub(super) fn admit(&mut self, theory: &mut Theory, written: &Written) {
        self.objective = Some(if self.maximize { -&written.cost } else { written.cost.clone() });
        let mut wanted = Vec::new();
        for (guide, _) in &self.guides {
            match &guide.advice {
                Advice::Prefer { .. } => wanted.extend(written.state.iter().map(|state| state.var.clone())),
                Advice::Bound(term) | Advice::Filter(term) | Advice::Law(term) => {
                    wanted.extend(term.free.iter().cloned())
                }
                Advice::Guard { .. } => {}
            }
        }
        let absorbed = |&number: &usize| theory.number(&written.state[number].var).is_none();
        self.cost = (0..written.state.len()).filter(absorbed).find_map(|number| is_the_cost(theory, written, number));
        // A variable that nothing reads has no part in any relation, unless it went into the cost.
        wanted.retain(|var| self.reads(var) || written.cost.mentions(var));
        while let Some(var) = wanted.pop() {
            let Some(number) = written.state.iter().position(|state| state.var == var) else { continue };
            if theory.number(&var).is_some() || self.cost.as_ref().is_some_and(|(cost, _)| *cost == var) {
                continue;
            }
            let place = theory.cost();
            theory.state.insert(place, written.state[number].clone());
            for (step, own) in written.moves.iter().enumerate() {
                let effect = self.read(theory, &own.effects[number]);
                wanted.extend(effect.free.iter().cloned());
                theory.moves[step].effects.insert(place, effect);
            }
        }
    }

    /// Whether a bound or a filter mentions a variable, which must then keep its written meaning.
    pub fn reads(&self, var: &Var) -> bool {
        let mentions = |advice: &Advice| matches!(advice, Advice::Bound(term) | Advice::Filter(term) | Advice::Law(term) if term.mentions(var));
        self.guides.iter().any(|(guide, _)| mentions(&guide.advice))
    }

    /// A written term, in the variables of the theory.
    fn read(&self, theory: &Theory, term: &Term) -> Term {
        let Some((var, negated)) = &self.cost else { return term.simplified() };
        let cost = theory.var(theory.cost()).term();
        term.substitute(var, &if *negated { -&cost } else { cost })
    }

    /// The directions that the guides give, and `Same` for the rest.
    fn relation(&self, theory: &Theory) -> Vec<Option<Direction>> {
        let mut relation = vec![Some(Direction::Same); theory.state.len()];
        for (guide, _) in &self.guides {
            if let Advice::Prefer { var, more } = &guide.advice
                && let Some(number) = theory.number(var)
            {
                relation[number] = Some(if *more { Direction::Up } else { Direction::Down });
            }
        }
        relation[theory.cost()] = Some(Direction::Down);
        relation
    }

    /// Whether the derived relation asks no more of a variable than this preference gives.
    fn follows(&self, derivation: &Derivation, var: &Var, more: bool) -> bool {
        let direction = if more { Direction::Up } else { Direction::Down };
        let derived = derivation.theory.number(var).and_then(|number| derivation.dominance[number]);
        // The derived relation compares the cost so far too, and the variable may have gone into that.
        let mut demands = Demands::on([var]);
        self.objective.iter().for_each(|cost| drop(prove(&derivation.ranges, cost, Direction::Down, &mut demands)));
        derived.is_none_or(|derived| derived == direction) && demands.are_met_by(&[Some(direction)])
    }

    fn apply(&mut self, derivation: &mut Derivation, data: &Data) -> Result<()> {
        let (mut findings, mut stated) = (Vec::new(), Vec::new());
        let replaces = self.breaks_ties_by_dominance(derivation);
        for number in 0..self.guides.len() {
            let (Guide { advice, span, trust }, guard_is_proved) = &self.guides[number];
            let theory = &derivation.theory;
            let (mut fact, mut conclusions) = (Fact::new(Rule::Guidance, ""), Vec::new());
            let hearing = self.hearing(derivation, data, number, &stated);
            let (mut said, mut law) = match advice {
                Advice::Prefer { var, more } => (
                    format!("{} `{}` is no worse", if *more { "more" } else { "less" }, var.name),
                    self.follows(derivation, var, *more).then_some(laws::DOMINANCE),
                ),
                Advice::Bound(written) => {
                    let bound = self.read(theory, &if self.maximize { -written } else { written.clone() });
                    let cost = theory.var(theory.cost());
                    let bound = bound.increment(&Op::Add, &bound, cost).map_or(bound, |rest| &cost.term() + &rest);
                    derivation.ranges.open_all(&bound);
                    let weaker = induction::is_weaker(derivation, data, &bound);
                    conclusions.extend((!weaker).then(|| Conclusion::Bound(bound.clone())));
                    let by_moves = || induction::is_bound(derivation, data, &bound).then_some(laws::INDUCTION);
                    let law = weaker.then_some(laws::WEAKENING).or_else(by_moves);
                    (format!("no solution in a space is better than {}", data.signature.brief(written)), law)
                }
                Advice::Filter(written) => {
                    let filter = self.read(theory, written);
                    let law = induction::is_necessary(derivation, &filter).then_some(laws::INDUCTION);
                    conclusions.push(Conclusion::Filter(filter));
                    (format!("a space is discarded unless {}", data.signature.brief(written)), law)
                }
                Advice::Law(written) => {
                    let (law, said) =
                        (self.read(theory, written), format!("{} always holds", data.signature.brief(written)));
                    // One that is false from the start would prove every claim below it, even if only assumed.
                    let first: Vec<_> = theory.state.iter().map(|s| (s.var.clone(), s.initial.clone())).collect();
                    if data.bears_out(|| !data.holds(&law.substitute_all(&first))) {
                        return Err(hearing.refuse(&Claim::Law(law), "it has no value in the first state"));
                    }
                    (said, data.bears_out(|| law.is_closed()).then_some(laws::EVALUATION))
                }
                Advice::Guard { step, guard, .. } => (
                    format!("`{}` is made only if {}", theory.moves[*step].name, data.signature.brief(guard)),
                    guard_is_proved.then_some(laws::IMPLIED),
                ),
            };
            if law.is_none() && *trust == Trust::Claim {
                said += &format!(", says {}", self.settle(&hearing, advice)?);
                law = Some(laws::SOLVER);
            }
            let proved = law.is_some();
            if let Advice::Law(written) = advice {
                stated.push(self.read(theory, written));
            }
            if span.is_known() && !matches!(advice, Advice::Guard { guard, .. } if guard.is_true()) {
                fact.statement = format!("{}: {said}.", if proved { "Given, and proved" } else { "Assumed" });
            }
            findings.push(Finding {
                conclusions,
                proof: fact.by(law.unwrap_or(laws::ASSUMPTION), *span, said, Vec::new()),
            });
            self.guides[number].1 = proved;
        }
        if replaces {
            derivation.dominance = self.relation(&derivation.theory);
            derivation.findings.retain(|finding| finding.proof.rule != Rule::Dominance);
            derivation.obstacles.retain(|obstacle| obstacle.rule != Rule::Dominance);
        }
        derivation.findings.extend(findings);
        Ok(())
    }

    fn hearing<'a>(
        &'a self,
        derivation: &'a Derivation,
        data: &'a Data,
        number: usize,
        laws: &'a [Term],
    ) -> Hearing<'a> {
        let Guide { advice, span, .. } = &self.guides[number].0;
        let (result, cost) = (self.result.as_ref(), self.cost.as_ref());
        Hearing { derivation, data, span: *span, noun: advice.noun(), laws, result, cost, maximize: self.maximize }
    }

    /// The solver that proves a claim which the laws have left open.
    fn settle(&self, hearing: &Hearing, advice: &Advice) -> Result<&'static str> {
        let theory = &hearing.derivation.theory;
        let dominance = || Claim::Dominance(self.relation(theory));
        hearing.prove(&match advice {
            Advice::Prefer { var, .. } if theory.number(var).is_some() => dominance(),
            Advice::Bound(bound) => {
                Claim::Bound(self.read(theory, &if self.maximize { -bound } else { bound.clone() }))
            }
            Advice::Filter(filter) => Claim::Filter(self.read(theory, filter)),
            Advice::Law(law) => Claim::Law(self.read(theory, law)),
            Advice::Prefer { .. } => return Err(hearing.refuse(&dominance(), "it goes against the cost")),
            Advice::Guard { .. } => return Err(Error::refusal(hearing.span, "this rule could not be proved".into())),
        })
    }

    /// Whether the guides' dominance relation goes beyond the derived one.
    fn breaks_ties_by_dominance(&self, derivation: &Derivation) -> bool {
        let beyond =
            |advice: &Advice| matches!(advice, Advice::Prefer { var, more } if !self.follows(derivation, var, *more));
        self.guides.iter().any(|(guide, _)| beyond(&guide.advice))
    }

    /// Whether the guides choose among equally good runs in a way that no proof of ours knows of.
    pub(super) fn breaks_ties(&self, derivation: &Derivation) -> bool {
        self.breaks_ties_by_dominance(derivation)
            || self.unproved().any(|guide| matches!(guide.advice, Advice::Guard { .. }))
    }

    pub fn unproved(&self) -> impl Iterator<Item = &Guide> {
        self.guides.iter().filter(|(_, proved)| !proved).map(|(guide, _)| guide)
    }

    pub fn is_proved(&self, span: Span) -> bool {
        self.guides.iter().any(|(guide, _)| guide.span == span) && self.unproved().all(|guide| guide.span != span)
    }

    /// The sentence for an answer whose `claim` depends on all that was discarded.
    pub fn note(&self, claim: &str, source: &Source) -> Option<String> {
        let mut rules = Vec::new();
        for guide in self.unproved().filter(|guide| guide.span.is_known()) {
            let rule = format!("the {} at {}", guide.advice.noun(), source.place(guide.span));
            if !rules.contains(&rule) {
                rules.push(rule);
            }
        }
        let more = rules.split_off(rules.len().min(8)).len();
        rules.extend((more > 0).then(|| format!("and {more} more")));
        (!rules.is_empty()).then(|| format!("{claim} rests on rules that undom could not prove: {}.", rules.join(", ")))
    }
}

pub(super) fn apply(derivation: &mut Derivation, data: &Data) -> Result<()> {
    let mut guidance = std::mem::take(&mut derivation.guidance);
    guidance.apply(derivation, data)?;
    derivation.guidance = guidance;
    Ok(())
}

/// Whether the cost so far is always this written variable, or always its negation.
fn is_the_cost(theory: &Theory, written: &Written, number: usize) -> Option<(Var, bool)> {
    let (StateVar { var, initial }, cost) = (&written.state[number], &theory.state[theory.cost()]);
    let is = |&negated: &bool| {
        let signed = |term: &Term| if negated { -term } else { term.clone() };
        let op = if negated && theory.combine == Op::Max { Op::Min } else { theory.combine.clone() };
        let step = |own: &Move| own.effects[number].increment(&op, &Term::infinity(negated, var.ty), var);
        let agrees = |(own, theirs): (&Move, &Term)| step(own).is_some_and(|own| signed(&own) == *theirs);
        signed(initial) == cost.initial && written.moves.iter().zip(&theory.steps).all(agrees)
    };
    (var.ty == cost.var.ty).then(|| [false, true].into_iter().find(is))?.map(|negated| (var.clone(), negated))
}
