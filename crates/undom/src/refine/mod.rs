//! Refinement: from a derivation to a kernel, a small imperative program over packed words.

mod aggregates;
mod cancelling;
mod differencing;
mod effort;
pub(crate) mod greedy;
mod hoisting;
mod indexing;
pub(crate) mod kernel;
mod labels;
mod lower;
mod matroid;
mod packing;
mod tabulation;
mod tally;
mod typing;

use crate::data::Data;
use crate::derive::Derivation;
use crate::lift::Choices;
use crate::normal::to_sets;
use crate::prover::{Fact, Ranges};
use crate::rules::{Rule, Rules};
use crate::spec::Move;
use crate::term::{Interval, Memo, Op, Term, Type, Var};
pub(crate) use effort::Effort;
use hoisting::Writer;
pub(crate) use kernel::{Function, Kernel, Statement};

/// The reason for a requirement that the spec itself makes.
pub(crate) const GUARD: &str = "a guard";

/// The refinements of single terms, and what they share.
pub(crate) struct Refiner<'a> {
    pub data: &'a mut Data,
    pub ranges: Ranges,
    pub rules: Rules,
    /// Each term that has been tabulated, as a function of some variables, and its table.
    tables: Vec<(Vec<Var>, Term, crate::term::TableId)>,
    indexes: Vec<indexing::Index>,
    /// What tabulation, byte tables and lowering have made of the large parts of the term at hand.
    tabulated: Memo<Term>,
    by_bytes: Memo<Term, bool>,
    lowered: Memo<Term>,
}

impl<'a> Refiner<'a> {
    pub fn new(data: &'a mut Data, ranges: &Ranges, rules: Rules) -> Self {
        let ranges = ranges.clone();
        ranges.learn(data);
        let (tabulated, by_bytes, lowered) = Default::default();
        Refiner { data, ranges, rules, tables: Vec::new(), indexes: Vec::new(), tabulated, by_bytes, lowered }
    }

    /// A faster term with the same value. With `roughly`, reals that go smoothly into it may be regrouped.
    fn improve(&mut self, term: &Term, loops: &[(Var, Term)], roughly: bool) -> Term {
        self.ranges.open_all(term);
        // The ranges that these rest on may have widened since.
        (self.tabulated, self.by_bytes, self.lowered) = Default::default();
        let mut term = to_sets(term);
        if self.rules.has(Rule::Differencing) {
            term = differencing::difference(&self.ranges, &term, loops, roughly);
        }
        if self.rules.has(Rule::Cancelling) {
            term = cancelling::cancel(&self.ranges, &term);
        }
        term = self.tabulate(&term);
        if self.rules.has(Rule::ByteTables) {
            term = self.by_bytes(&term, roughly);
        }
        if self.rules.has(Rule::Indexing) && self.data.known {
            term = self.by_indexes(&term);
        }
        term
    }
}

pub(crate) fn refine(derivation: &Derivation, choices: &Choices, data: &mut Data, rules: Rules) -> Kernel {
    refine_measuring(derivation, choices, data, rules, &[])
}

/// The same, and if there are `measures` a fourth function that gives these numbers for a space.
pub(crate) fn refine_measuring(
    derivation: &Derivation,
    choices: &Choices,
    data: &mut Data,
    rules: Rules,
    measures: &[Term],
) -> Kernel {
    let theory = &derivation.theory;
    let packing = packing::pack(derivation, data, rules);
    let encoded: Vec<_> = theory.moves.iter().enumerate().map(|(i, step)| choices.encode(i, step, data)).collect();
    let mut refiner = Refiner::new(data, &derivation.ranges, rules);
    let inputs = [Some(theory.var(theory.cost()).clone()), None];

    let mut writer = Writer::new(&mut refiner);
    let first: Vec<_> = theory.state.iter().map(|state| state.initial.clone()).collect();
    subspace(&mut writer, derivation, first, Term::int(0), true);
    let initial = writer.finish("initial", [None, None]);

    let mut writer = Writer::new(&mut refiner);
    for (number, (step, choice)) in theory.moves.iter().zip(encoded).enumerate() {
        let (mut step, mut rule) = (step.clone(), None);
        if derivation.sequencing.as_ref().is_some_and(|order| order.pool.taker == number) {
            (step.params[0].1, step.guards) = derivation.offered(&step);
            rule = derivation.move_rule();
        }
        writer.open_block();
        split(&mut writer, derivation, &step, rule, choice);
        writer.close_all();
    }
    let split = writer.finish("split", inputs.clone());

    let mut writer = Writer::new(&mut refiner);
    derivation.goal().for_each(|goal| writer.require(goal, "the goal"));
    let cost = writer.term(&theory.objective(), true);
    writer.push(Statement::Output(vec![cost]));
    let mut functions = vec![initial, split, writer.finish("extract", inputs.clone())];

    if !measures.is_empty() {
        let mut writer = Writer::new(&mut refiner);
        let numbers = measures.iter().map(|measure| writer.term(measure, false)).collect();
        writer.push(Statement::Output(numbers));
        functions.push(writer.finish("measure", inputs));
    }
    Kernel { packing, functions, arrays: Vec::new(), ranges: refiner.ranges }
}

fn split(writer: &mut Writer, derivation: &Derivation, step: &Move, rule: Option<(Term, &Fact)>, choice: Term) {
    // Each guard goes ahead of the loops that it does not need, but never ahead of an earlier guard
    // unless it cannot fail.
    let own = step.guards.iter().map(|guard| (guard.clone(), derivation.reason_for(guard).unwrap_or(GUARD)));
    let mut guards: Vec<_> = own.chain(rule.map(|(guard, proof)| (guard, proof.statement.as_str()))).collect();
    for level in 0..=step.params.len() {
        let mut in_order = true;
        guards.retain(|(guard, why)| {
            let ready = step.params[level..].iter().all(|(var, _)| !guard.mentions(var));
            let safe = writer.ranges().is_total(guard) || (in_order && level == step.params.len());
            in_order &= ready && safe;
            if ready && safe {
                writer.require(guard, why);
            }
            !(ready && safe)
        });
        if let Some((var, over)) = step.params.get(level) {
            writer.open_loop(var, over);
        }
    }
    subspace(writer, derivation, step.effects.clone(), choice, false);
}

/// Filters, bounds and writes the state that has these values.
fn subspace(writer: &mut Writer, derivation: &Derivation, values: Vec<Term>, choice: Term, first: bool) {
    let vars = derivation.theory.vars();
    let mut pairs: Vec<_> = vars.iter().cloned().zip(values).collect();
    for (set, useful) in derivation.propagation() {
        pairs[set].1 = pairs[set].1.inter(&useful.substitute_all(&pairs));
    }
    let cost = derivation.theory.cost();
    let stored = |(number, (var, value)): (usize, &(Var, Term))| {
        let value = storable(writer.ranges(), value, writer.ranges().of(&var.term()));
        writer.name(&format!("next_{}", var.name), &value, number == cost)
    };
    let mut values: Vec<_> = pairs.iter().enumerate().map(stored).collect();
    // What depends on the data alone need be asked only once.
    for (filter, proof) in derivation.filters().into_iter().filter(|(filter, _)| first || !filter.is_closed()) {
        writer.require(&filter.substitute_all(&pairs), reason(proof, "a necessary filter"));
    }
    let mut bound = Term::infinity(false, vars[cost].ty);
    for (more, proof) in derivation.bounds() {
        let why = reason(proof, "a bound").to_owned();
        let more = writer.name("bound", &more.substitute_all(&pairs), true);
        bound = bound.max(&more);
        writer.push(Statement::Bound(more, why));
    }
    if let Some(guide) = derivation.guide() {
        values.insert(cost, writer.term(&guide.substitute_all(&pairs), true));
    }
    let (choice, bound) = (writer.term(&choice, false), writer.term(&bound, true));
    writer.push(Statement::Emit { values, bound, choice });
}

fn reason<'a>(proof: &'a Fact, otherwise: &'a str) -> &'a str {
    if proof.statement.is_empty() { otherwise } else { &proof.statement }
}

/// A variable that may hold an infinity cannot also hold the extreme integers, which stand for it.
fn storable(ranges: &Ranges, value: &Term, range: Interval) -> Term {
    let own = ranges.of(value);
    // A value that may itself be infinite has been checked where it was made.
    match value.ty == Type::Int && !range.is_finite() && own.is_finite() && !own.fits(Type::Int) {
        true => value.unary(Op::NotExtreme, Type::Int),
        false => value.clone(),
    }
}
