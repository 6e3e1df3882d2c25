//! One case: its theory against the spec, its conclusions and its kernel against the theory, and its answer.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use undom_search::{Cost, Schema};

use super::case::Case;
use super::tree::{Tree, is_below};
use super::{Checked, Fault, Tally, conclusions, ensure, kernel};
use crate::data::Data;
use crate::diagnostic::Source;
use crate::eval::Evaluator;
use crate::jit::{Cache, Machine};
use crate::options::Method;
use crate::plan::{Algorithm, General, Plan};
use crate::prover::Fact;
use crate::prover::laws::{self, Law};
use crate::refine::Kernel;
use crate::rules::{Rule, Rules};
use crate::shapes::{Enumeration, Judgement, enumerate};
use crate::spec::{Specification, Unknown};
use crate::term::Type;
use crate::value::Value;
use crate::{Number, Options, Spec, Status};

/// What a run of the usual length must have put to the test.
pub const KINDS: [&str; 10] = [
    "lifting",
    "bound",
    "filter",
    "precedence",
    "rule on moves",
    "propagation",
    "dominance",
    "kernel",
    "answer",
    "greedy answer",
];

/// The same, of the laws that change the spec or its moves. The others are tested by their conclusions.
pub const LAWS: [Law; 30] = {
    use laws::*;
    [
        CASES,
        RANGE,
        ASKED,
        RANKS,
        EXTREME,
        PLACES,
        CROSSINGS,
        COMPLEMENT,
        PIECES,
        CHAIN,
        DEMAND,
        WAITING,
        FIXED_END,
        SAME_VALUE,
        RISING,
        FORGETTING,
        ONE_ORDER,
        ADJACENT_SWAP,
        LATE_LAST,
        FAR_END,
        COUNTING_UP,
        BREAKPOINTS,
        LEAST_SOLUTION,
        TOPOLOGICAL,
        PRICES,
        PART_BY_PART,
        NO_WAY_BACK,
        NEXT_FIT,
        IN_TURN,
        ENTRIES,
    ]
};
const MERGING: [Law; 9] = [
    laws::NEXT_FIT,
    laws::DEMAND,
    laws::ONE_ORDER,
    laws::PIECES,
    laws::CHAIN,
    laws::ADJACENT_SWAP,
    laws::LATE_LAST,
    laws::FAR_END,
    laws::BREAKPOINTS,
];
/// Enumeration gives up after so many candidates.
const MOST_CANDIDATES: usize = 5000;
/// Only turns a search that hangs into a failure that can be read.
const PATIENCE: Duration = Duration::from_secs(20);

pub fn run(case: &Case, tested: &mut Tally) -> Checked {
    catch_unwind(AssertUnwindSafe(|| check(case, tested))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<&str>().map(|text| text.to_string());
        Err(Fault { kind: "a panic", detail: text.or(panic.downcast_ref::<String>().cloned()).unwrap_or_default() })
    })
}

/// A case on which the spec itself meets an error has no right answer, and passes.
fn check(case: &Case, tested: &mut Tally) -> Checked {
    let Ok(spec) = Specification::parse(Source::new("case.undom", case.text())) else { return Ok(()) };
    let Ok(given) = case.inputs().load(&spec) else { return Ok(()) };
    let tried = Cell::new(0);
    let Ok(truth) = enumerate(&spec, &given, &|| tried.replace(tried.get() + 1) > MOST_CANDIDATES) else {
        return Ok(());
    };
    greedy_kernel(&spec, given.clone(), tested)?;
    // The price of a budget serves only where the fractional bound does not, which small data never shows.
    let rules =
        if case.text().len().is_multiple_of(4) { Rules::default().without(Rule::Fractional) } else { Rules::default() };
    let (mut data, options) = (given, Options { rules, method: Some(Method::Search(Schema::Beam)), ..Options::new() });
    let Ok(Plan { algorithm: Algorithm::Search(general), .. }) = Plan::new(&spec, &mut data, &options) else {
        return answer(case, &spec, &truth, 0.0, tested);
    };
    let moves = general.derivation.theory.moves.iter().enumerate();
    let choices: Vec<_> = moves.map(|(number, step)| general.choices.encode(number, step, &mut data)).collect();
    let mut refined = data.clone();
    let Ok(tree) = Tree::grow(&general, &choices, &data) else {
        let theory = &general.derivation.theory;
        let tolerance = crate::theory::cost_tolerance(theory, &data, theory.depth.unwrap_or(MOST_CANDIDATES));
        return answer(case, &spec, &truth, tolerance, tested);
    };
    count_laws(general.derivation.facts(), tested);
    lifting(&tree, &general, &spec, &truth, tested)?;
    conclusions::check(&tree, &general.derivation, tested)?;
    let kernel = general.kernel(&mut refined, options.rules);
    kernel::check(&tree, &kernel, &compile(&kernel, &refined)?, tested)?;
    answer(case, &spec, &truth, tree.tolerance, tested)
}

fn count_laws<'a>(facts: impl IntoIterator<Item = &'a Fact>, tested: &mut Tally) {
    let used: Vec<_> = facts.into_iter().flat_map(|fact| &fact.steps).map(|step| step.law).collect();
    LAWS.iter().filter(|law| used.contains(&law.name)).for_each(|law| *tested.entry(law.name).or_default() += 1);
}

/// A run would fall back on exact search, and so hide the fault.
fn greedy_kernel(spec: &Specification, mut data: Data, tested: &mut Tally) -> Checked {
    let Ok(plan @ Plan { algorithm: Algorithm::Greedy(_), .. }) = Plan::new(spec, &mut data, &Options::new()) else {
        return Ok(());
    };
    count_laws(plan.facts(), tested);
    compile(&plan.kernel(&mut data, Rules::default()), &data).map(drop)
}

fn compile<'a>(kernel: &Kernel, data: &'a Data) -> Result<Machine<'a>, Fault> {
    let fault = |error: crate::Error| Fault { kind: "a kernel that does not compile", detail: error.to_string() };
    Machine::compile(kernel, data, &Cache::default()).map_err(fault)
}

/// A cost of the theory, as the spec has it.
fn as_written(general: &General, spec: &Specification, data: &Data, cost: &Value) -> Option<Value> {
    let rank = if let Value::Real(real) = cost { real.rank() } else { cost.word() };
    Some(match general.cost(spec, data, rank)? {
        Number::Real(real) if spec.cost.ty != Type::Real => Value::Infinity(real > 0.0),
        Number::Real(real) => Value::Real(real),
        Number::Int(whole) => Value::Int(whole),
    })
}

/// A rank cannot tell the extreme integers from the infinities.
fn stands_for(own: &Value, cost: &Value) -> bool {
    matches!((own, cost), (&Value::Infinity(is_up), Value::Int(whole)) if whole.unsigned_abs() >= i64::MAX as u64 && is_up == (*whole > 0))
}

fn differ(a: &Value, b: &Value, tolerance: f64) -> bool {
    is_below(a, b, tolerance) || is_below(b, a, tolerance)
}

/// The theory's solutions are the spec's, at the same costs.
fn lifting(tree: &Tree, general: &General, spec: &Specification, truth: &Enumeration, tested: &mut Tally) -> Checked {
    let judge = |data: &Data, run| Evaluator::new(data).judge(spec, &general.candidate(data, run)?);
    let mut solutions = 0;
    for (space, own) in tree.spaces.iter().filter_map(|space| Some((space, space.own.as_ref()?))) {
        let is_right = match judge(tree.data, &space.run) {
            Ok(Judgement::Feasible(cost)) => as_written(general, spec, tree.data, own).is_none_or(|own| {
                let (better, worse) = if spec.maximize { (&own, &cost) } else { (&cost, &own) };
                stands_for(&own, &cost)
                    || !differ(&cost, &own, tree.tolerance)
                    || (general.derivation.traits.overstates && is_below(better, worse, 0.0))
            }),
            // A path that has forgotten its nodes may come back to one.
            Ok(Judgement::Infeasible(_, flaw)) => tree.theory.revisits && flaw.contains("twice"),
            Err(_) => true,
        };
        solutions += 1;
        *tested.entry("lifting").or_default() += 1;
        ensure(is_right, "a run that the spec judges otherwise", || {
            format!("the spec says {:?}, but {}", judge(tree.data, &space.run), tree.describe(space))
        })?;
    }
    let is_seen = !matches!(spec.unknown, Unknown::Moves { .. }) && truth.complete && tree.spaces[0].is_whole;
    let best = tree.spaces[0].best.as_ref().and_then(|best| as_written(general, spec, tree.data, best));
    let is_kept = match (&best, &truth.best) {
        (Some(best), Some((_, truth))) => !differ(best, truth, tree.tolerance) || stands_for(best, truth),
        (best, truth) => best.is_none() == truth.is_none(),
    };
    ensure(!is_seen || tree.theory.revisits || is_kept, "an optimum that no run reaches", || {
        format!("the spec has {:?}, and the theory {best:?}", truth.best)
    })?;
    // These laws keep only some best solution, or reach one by several runs.
    let laws = || general.derivation.facts().flat_map(|fact| &fact.steps).map(|step| step.law);
    let merges = laws().any(|law| MERGING.iter().any(|merging| merging.name == law));
    let is_counted = is_seen && !tree.theory.revisits && !merges;
    ensure(!is_counted || solutions == truth.feasible, "a solution that no run reaches", || {
        format!("the spec has {}, and the theory {solutions}", truth.feasible)
    })
}

/// A greedy algorithm has one space at each step, so its answer is all that there is to test.
fn answer(case: &Case, spec: &Specification, truth: &Enumeration, tolerance: f64, tested: &mut Tally) -> Checked {
    if !truth.complete || case.is_endless() {
        return Ok(());
    }
    let options = Options::new().threads(1).time_limit(PATIENCE);
    let answer = match Spec::parse("case.undom", &case.text()).and_then(|spec| spec.solve(&case.inputs(), &options)) {
        Ok(answer) => answer,
        // A running value may overflow where the spec's own order of adding does not.
        Err(error) => return ensure(error.message().contains("overflows"), "an error", || error.to_string()),
    };
    *tested.entry(if answer.schema == "greedy" { "greedy answer" } else { "answer" }).or_default() += 1;
    let is_right = match (&truth.best, answer.status, answer.cost) {
        (None, status, _) => status == Status::Infeasible,
        (Some((_, Value::Real(best))), Status::Optimal, Some(Number::Real(cost))) => {
            !differ(&Value::Real(*best), &Value::Real(cost), tolerance)
        }
        (Some((_, best)), status, cost) => status == Status::Optimal && cost == Some(Number::of(best)),
    };
    // Enumeration keeps the best by all the costs in their order.
    if let Some((best, Value::Int(_))) = truth.best.as_ref().filter(|_| is_right) {
        let mut eval = Evaluator::new(&answer.data);
        let later = eval.judge(spec, best).and_then(|_| eval.later_costs(spec)).unwrap_or_default();
        let mut pairs = later
            .iter()
            .zip(answer.costs().into_iter().skip(1))
            .take_while(|(best, _)| !matches!(best, Value::Real(_)));
        let are_best = pairs.all(|(best, cost)| cost == Number::of(best));
        ensure(are_best, "a wrong later cost", || format!("{answer}but the best are {later:?}"))?;
    }
    let sense = if spec.maximize { "greatest" } else { "least" };
    ensure(is_right, "a wrong answer", || format!("{answer}but the {sense} cost is {:?}", truth.best))
}
