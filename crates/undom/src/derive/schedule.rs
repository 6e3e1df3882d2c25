//! Runs the rules in order, and takes in what they conclude. Nothing else changes a derivation's conclusions.

use super::analysis::route::{self, Route};
use super::analysis::sequencing::Sequencing;
use super::conclusion::{Conclusion, Declined, Finding, Outcome, Ranking};
use super::reshape::{self, Reshaped, Rows, Traits};
use super::{Derivation, Guidance, checker, departures, dominance, guidance, idling, saturation};
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::lift::Lifted;
use crate::prover::{Direction, Obstacle, Ranges};
use crate::rules::{self, Rule, Rules};
use crate::spec::Shape;

/// A line of the table of rules.
struct Entry {
    rule: Rule,
    derive: fn(&Derivation, &mut Data) -> Outcome,
    unless: &'static [Rule],
}

macro_rules! entries {
    ($($rule:ident $name:literal $what:literal $(=> $($module:ident)::+ $(unless $other:ident)?)?;)*) => {
        const ENTRIES: &[Entry] =
            &[$($(Entry { rule: Rule::$rule, derive: super::$($module)::+::derive, unless: &[$(Rule::$other)?] },)?)*];
    };
}
rules::table!(entries);

impl Derivation {
    /// As far as the greedy arguments need: the cost so far, the ranges and dominance.
    pub fn begin(lifted: &mut Lifted, mut guidance: Guidance, data: &mut Data, rules: Rules) -> Result<Derivation> {
        let (mut facts, obstacles) = (std::mem::take(&mut lifted.facts), std::mem::take(&mut lifted.obstacles));
        let mut theory = lifted.theory.compose(lifted.depth(data), data, &mut facts);
        guidance.admit(&mut theory, &lifted.theory);
        let may_idle = lifted.is_hand_written() && rules.has(Rule::Cycles);
        let busy = may_idle.then(|| idling::rule_out(&mut theory, data, &mut facts)).flatten().unwrap_or_default();
        let route = lifted.builder.as_ref().and_then(|builder| {
            let Shape::Route { to, .. } = &builder.shape else { return None };
            Some(Route::new(builder.arcs.clone()?, to.clone(), builder.visited.clone()))
        });
        if route.is_some() && rules.has(Rule::NormalForm) {
            departures::never_back(&mut theory, data, &mut facts);
        }
        let unordered = lifted.builder.as_ref().filter(|builder| builder.by_rows() && builder.commutes);
        let mut derivation = Derivation {
            theory,
            ranges: Ranges::new(data),
            dominance: Vec::new(),
            sequencing: None,
            route,
            unordered: unordered.map(|builder| builder.dom),
            may_stop: lifted.may_stop(),
            guidance,
            traits: Traits {
                fills_a_table: lifted.builder.as_ref().is_some_and(|builder| builder.order.is_some()),
                ..Traits::default()
            },
            obstacles,
            declined: Vec::new(),
            findings: facts.into_iter().map(|proof| Finding { conclusions: Vec::new(), proof }).collect(),
            rules,
            busy,
        };
        derivation.relate(data)?;
        Ok(derivation)
    }

    /// Finds the ranges and the dominance relation of the theory.
    fn relate(&mut self, data: &Data) -> Result<()> {
        self.dominance = vec![Some(Direction::Same); self.theory.state.len()];
        self.dominance[self.theory.cost()] = Some(Direction::Down);
        self.settle(data, self.theory.depth);
        if !self.rules.has(Rule::Dominance) {
            return Ok(());
        }
        let (finding, obstacles) = dominance::derive(self, data);
        self.obstacles.extend(obstacles);
        self.accept(finding, data)
    }

    /// Begins again with other moves, if some law has better ones. Says whether one had.
    pub fn reshape(&mut self, lifted: &mut Lifted, data: &mut Data) -> Result<bool> {
        let Some(Reshaped { theory, reading, proof, rows, traits }) = reshape::find(self, lifted, data) else {
            return Ok(false);
        };
        if let (Rows::In(order), Some(builder)) = (&rows, &mut lifted.builder) {
            builder.order = Some(*order);
        }
        self.unordered = lifted.builder.as_ref().map(|builder| builder.dom).filter(|_| matches!(rows, Rows::Any));
        (self.theory, self.traits, self.may_stop, lifted.reading) = (theory, traits, false, reading);
        self.traits.fills_a_table = matches!(rows, Rows::In(_));
        self.findings.retain(|finding| finding.proof.rule != Rule::Dominance);
        self.note(proof);
        self.relate(data)?;
        // The law has chosen the variables, so no line of the spec could change how they compare.
        self.obstacles.retain(|obstacle| obstacle.rule != Rule::Dominance);
        Ok(true)
    }

    /// Derives the rest, and has all the proofs checked.
    pub fn finish(&mut self, data: &mut Data) -> Result<()> {
        self.shorten_runs(data);
        self.sequencing = Sequencing::new(&self.theory, data);
        for entry in if self.traits.is_greedy { &[] } else { ENTRIES } {
            if data.is_interrupted() {
                return Err(Error::stopped());
            }
            let has_fired = |rule: &Rule| self.findings.iter().any(|finding| finding.proof.rule == *rule);
            if self.rules.has(entry.rule) && !entry.unless.iter().any(has_fired) {
                self.run(entry, data)?;
            }
        }
        guidance::apply(self, data)?;
        self.theory.moves.iter_mut().zip(&self.busy).for_each(|(step, guard)| step.guards.extend(guard.conjuncts()));
        checker::check_facts(self.facts(), &self.ranges, data)
    }

    /// The changes to the theory that give its runs an end, or keep them off what is of no use.
    fn shorten_runs(&mut self, data: &mut Data) {
        route::restrict(self, data);
        if self.rules.has(Rule::Cycles) && self.rules.has(Rule::Dominance) && !self.guidance.breaks_ties(self) {
            route::cycles(self, data);
        }
        if self.theory.depth.is_none() {
            saturation::derive(self, data);
        }
    }

    fn run(&mut self, entry: &Entry, data: &mut Data) -> Result<()> {
        let outcome = (entry.derive)(self, data);
        self.ranges.learn(data);
        match outcome {
            Ok(findings) => findings.into_iter().try_for_each(|finding| self.accept(finding, data))?,
            Err(Declined::Elsewhere) => {}
            Err(Declined::Premise(span, why)) => {
                self.declined.push(Obstacle::new(entry.rule, "A premise fails.", vec![(span, why.to_owned())]));
            }
            Err(Declined::Obstacle(reason, span, why)) => {
                self.obstacles.push(Obstacle::new(entry.rule, reason, vec![(span, why.to_owned())]));
            }
        }
        Ok(())
    }

    /// Takes in a finding that the checker accepts, unless it could clash with what is known.
    pub(super) fn accept(&mut self, finding: Finding, data: &Data) -> Result<()> {
        if let Some(reason) = finding.conclusions.iter().find_map(|conclusion| self.clash(conclusion)) {
            self.declined.push(Obstacle::new(finding.proof.rule, reason, Vec::new()));
            return Ok(());
        }
        checker::check(self, &finding, data)?;
        finding.conclusions.iter().for_each(|conclusion| self.take_in(conclusion, data));
        let relates =
            finding.conclusions.iter().any(|own| matches!(own, Conclusion::Dominance(_) | Conclusion::Outweighs(..)));
        self.findings.push(finding);
        if relates {
            dominance::restate(self, data);
        }
        Ok(())
    }

    /// Why a conclusion that is sound alone may not be sound beside those that are in force.
    fn clash(&self, conclusion: &Conclusion) -> Option<&'static str> {
        let ranking = match conclusion {
            Conclusion::Moves(rule) => Some(&rule.ranking),
            Conclusion::Outweighs(..) => None,
            _ => return None,
        };
        if self.guidance.breaks_ties(self) {
            return Some("The spec's own rules choose among moves that are as good, and may choose otherwise.");
        }
        let ranking = ranking?;
        let differs = |known: &Ranking| match (known, ranking) {
            (Ranking::Of(theirs), Ranking::Of(ours)) => theirs != ours,
            _ => false,
        };
        let differs = self.move_rules().iter().any(|(known, _)| differs(&known.ranking));
        differs.then_some("Another rule on moves is in force, which ranks the elements otherwise.")
    }

    fn take_in(&mut self, conclusion: &Conclusion, data: &Data) {
        match conclusion {
            Conclusion::Dominance(relation) => self.dominance.clone_from(relation),
            &Conclusion::Outweighs(number, better) => {
                self.dominance[number] = Some(better);
                self.obstacles.retain(|obstacle| obstacle.about.as_ref() != Some(self.theory.var(number)));
            }
            Conclusion::Steps(sequencing) => self.sequencing = Some(sequencing.clone()),
            &Conclusion::RowOrder(order) => {
                let (cursor, dom) = self.theory.cursor(data).zip(self.unordered.take()).expect("the checker saw to it");
                let row = self.theory.var(cursor.counter).term().row(dom);
                self.theory.map(&mut |term| term.replace(&row, &data.lookup(order, std::slice::from_ref(&row))));
            }
            _ => {}
        }
    }
}
