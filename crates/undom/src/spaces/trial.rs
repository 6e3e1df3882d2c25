//! One case: its theory against the spec, its conclusions and its kernel against the theory, and its answer.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use super::case::Case;
use super::tree::{Tree, is_below};
use super::{Checked, Fault, Tally, conclusions, ensure, kernel};
use crate::data::Data;
use crate::diagnostic::Source;
use crate::eval::Evaluator;
use crate::jit::{Cache, Machine};
use crate::plan::{Algorithm, General, Plan};
use crate::refine::Kernel;
use crate::rules::{Rule, Rules};
use crate::shapes::{Enumeration, Judgement, enumerate};
use crate::spec::{Specification, Unknown};
use crate::term::Op;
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
    greedy_kernel(&spec, given.clone())?;
    let (mut data, options) = (given, Options { rules: Rules::default().without(Rule::Greedy), ..Options::new() });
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
    lifting(&tree, &general, &spec, &truth, tested)?;
    conclusions::check(&tree, &general.derivation, tested)?;
    let kernel = general.kernel(&mut refined, options.rules);
    kernel::check(&tree, &kernel, &compile(&kernel, &refined)?, tested)?;
    answer(case, &spec, &truth, tree.tolerance, tested)
}

/// A run would fall back on exact search, and so hide the fault.
fn greedy_kernel(spec: &Specification, mut data: Data) -> Checked {
    let Ok(plan @ Plan { algorithm: Algorithm::Greedy(_), .. }) = Plan::new(spec, &mut data, &Options::new()) else {
        return Ok(());
    };
    compile(&plan.kernel(&mut data, Rules::default()), &data).map(drop)
}

fn compile<'a>(kernel: &Kernel, data: &'a Data) -> Result<Machine<'a>, Fault> {
    let fault = |error: crate::Error| Fault { kind: "a kernel that does not compile", detail: error.to_string() };
    Machine::compile(kernel, data, &Cache::default()).map_err(fault)
}

/// A cost of the spec, as one to minimise.
fn minimised(spec: &Specification, cost: &Value) -> Option<Value> {
    let zero = if let Value::Real(_) = cost { Value::Real(0.0) } else { Value::Int(0) };
    if spec.maximize { crate::value::arithmetic(&Op::Sub, &zero, cost).ok() } else { Some(cost.clone()) }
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
            Ok(Judgement::Feasible(cost)) => {
                minimised(spec, &cost).is_none_or(|cost| !differ(&cost, own, tree.tolerance))
            }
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
    let is_countable = matches!(spec.unknown, Unknown::Result { .. }) && !tree.theory.revisits;
    let is_counted = is_countable && truth.complete && tree.spaces[0].is_whole;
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
    let sense = if spec.maximize { "greatest" } else { "least" };
    ensure(is_right, "a wrong answer", || format!("{answer}but the {sense} cost is {:?}", truth.best))
}
