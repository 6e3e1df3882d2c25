//! Chooses the algorithm: a greedy one if an argument goes through, and otherwise exact search.

use std::time::Duration;

use undom_search::{Cost, Schema};

use crate::data::Data;
use crate::derive::greedy::{self, Attempt, Choice, Strategy};
use crate::derive::{Derivation, Guidance, check_facts};
use crate::diagnostic::{Error, Result};
use crate::lift::{Choices, Lifted, Reading, lift, lift_with_guides};
use crate::normal::{self, Normal, Restore, Rising};
use crate::number::Number;
use crate::options::{Method, Options};
use crate::prover::{Fact, Obstacle, Ranges};
use crate::refine::{Kernel, refine};
use crate::rules::{Rule, Rules};
use crate::shapes::Candidate;
use crate::spec::{Specification, Trust, Unknown};
use crate::term::Type;

/// A theory with more running values than this takes long to derive.
const MANY_VALUES: usize = 100;

/// All that is made of a spec before anything runs.
pub(crate) struct Plan {
    pub algorithm: Algorithm,
    /// The parts of the time so far that went on adjacency arrays, and on searches through the data.
    pub indexing: Duration,
    pub searching: Duration,
}

pub(crate) enum Algorithm {
    Greedy(Box<Strategy>),
    Search(Box<General>),
}

/// A theory for the general schemas.
pub(crate) struct General {
    pub lifted: Lifted,
    pub derivation: Derivation,
    pub choices: Choices,
    pub schema: Schema,
    /// What leads from the result of its moves back to the user's.
    pub restores: Vec<Restore>,
    /// The same for its cost.
    pub rising: Option<Rising>,
}

impl Plan {
    pub fn new(spec: &Specification, data: &mut Data, options: &Options) -> Result<Plan> {
        let limited = normal::limited(spec, data);
        let spec = limited.as_ref().unwrap_or(spec);
        // Guidance on a result speaks of running values, so it goes when they do.
        let lifts = options.rules.has(Rule::Lifting) || matches!(spec.unknown, Unknown::Moves { .. });
        if spec.stated.is_empty() || !lifts || !options.rules.has(Rule::Guidance) {
            return Plan::choose(spec, data, options, false);
        }
        let mut unguided = data.clone();
        let mut plan = Plan::choose(spec, &mut unguided, options, false)?;
        let Algorithm::Greedy(strategy) = &mut plan.algorithm else { return Plan::choose(spec, data, options, true) };
        // A greedy algorithm has no use for guidance, but a false claim is refused all the same.
        if spec.stated.iter().any(|stated| stated.trust == Trust::Claim) {
            let general = Options { rules: options.rules.without(Rule::Greedy), method: None, ..options.clone() };
            let settled = Plan::choose(spec, data, &general, true)?;
            strategy.facts.extend(settled.facts().into_iter().filter(|fact| fact.rule == Rule::Guidance).cloned());
        }
        *data = unguided;
        Ok(plan)
    }

    /// With `stated`, it is the general search under the spec's claims and assumptions.
    fn choose(spec: &Specification, data: &mut Data, options: &Options, stated: bool) -> Result<Plan> {
        // Guidance speaks of the running values as they are written, and a checkpoint holds runs of the type's own moves.
        let rules = match options.rules {
            rules if stated => rules.with_plain_moves().without(Rule::NormalForm),
            rules if options.checkpoint.is_some() || !rules.has(Rule::Lifting) => rules.with_plain_moves(),
            rules => rules,
        };
        let (Normal { spec, restores, rising, facts }, mut obstacles) =
            (&Normal::new(spec, data, rules, options.to_beat.is_some()), Vec::new());
        let from_normal = |strategy: Strategy, restores: &[Restore]| Strategy {
            restores: restores.to_vec(),
            facts: [facts.clone(), strategy.facts].concat(),
            ..strategy
        };
        let (greedy, growth) = match options.method {
            Some(Method::Greedy(growth)) => (rules.has(Rule::Greedy), growth),
            method => (matches!(method, None | Some(Method::Local | Method::Branch)) && rules.has(Rule::Greedy), None),
        };
        let mut proved = |attempt: Attempt<Strategy>| attempt.map_err(|obstacle| obstacles.extend(obstacle)).ok();
        if let Some(strategy) = greedy.then(|| proved(greedy::from_spec(spec, data, rules, growth))).flatten() {
            return Plan::greedy(from_normal(strategy, restores), Duration::ZERO, data, options);
        }
        normal::refuse_endless(spec)?;
        let (mut guidance, guided) = Guidance::new(spec, rules);
        let (mut lifted, guides) =
            if stated { lift_with_guides(&guided, data, rules)? } else { (lift(&guided, data, rules), Vec::new()) };
        let restores: Vec<_> = restores.iter().cloned().chain(lifted.restore.take()).collect();
        guidance.guides.extend(guides.into_iter().map(|guide| (guide, false)));
        let mut derivation = Derivation::begin(&mut lifted, guidance, data, rules)?;
        let by_theory = greedy && lifted.builder.is_some() && !stated;
        if let Some(strategy) = by_theory.then(|| proved(greedy::from_theory(&mut derivation, data))).flatten() {
            return Plan::greedy(from_normal(strategy, &restores), derivation.searching(), data, options);
        }
        derivation.note_first(facts.clone());
        if derivation.reshape(&mut lifted, data)? {
            obstacles.clear();
        }
        if derivation.theory.state.len() > MANY_VALUES && options.opening.as_ref().is_some_and(|settles| settles()) {
            return Err(Error::stopped());
        }
        let exclusive = greedy.then(|| greedy::exclusive_moves(&derivation.theory, data)).flatten();
        let schema = match options.method {
            _ if exclusive.is_some() || (greedy && derivation.traits.is_greedy) => Schema::Ebfs,
            Some(Method::Greedy(_)) => return Err(not_greedy(obstacles.first())),
            Some(Method::Search(schema)) => schema,
            _ => Schema::Beam,
        };
        derivation.obstacles.extend(obstacles.into_iter().filter(|_| exclusive.is_none()));
        exclusive.into_iter().for_each(|fact| derivation.note(fact));
        derivation.may_stop &= options.solutions.unwrap_or(1) == 1;
        options.row_order.iter().try_for_each(|rows| derivation.decide_rows_in(rows, data))?;
        derivation.finish(data)?;
        lifted.builder.iter_mut().for_each(|builder| builder.order = derivation.order().or(builder.order));
        let Derivation { theory, ranges, route, .. } = &derivation;
        // Where moves can lead back, all spaces are kept in any case, and levels mean little.
        let cyclic = theory.is_cyclic();
        let by_bound = options.method.is_none() && schema == Schema::Beam && cyclic && !derivation.bounds().is_empty();
        let (schema, choices) =
            (if by_bound { Schema::BestFirst } else { schema }, Choices::new(&theory.moves, ranges)?);
        let (indexing, searching) =
            (route.as_ref().map_or(Duration::ZERO, |route| route.arcs.elapsed), derivation.searching());
        let algorithm = Algorithm::Search(Box::new(General {
            lifted,
            derivation,
            choices,
            schema,
            restores,
            rising: rising.clone(),
        }));
        Ok(Plan { algorithm, indexing, searching })
    }

    fn greedy(strategy: Strategy, searching: Duration, data: &Data, options: &Options) -> Result<Plan> {
        let spans = match &strategy.choice {
            Choice::AcrossCut(_) => Some(greedy::Growth::Tree),
            Choice::LeastKey(scan) => scan.joins_trees().then_some(greedy::Growth::Forest),
            _ => None,
        };
        if matches!(options.method, Some(Method::Greedy(wish @ Some(_))) if wish != spans) {
            return Err(not_greedy(None).hint("`prim` and `kruskal` are for spanning trees; try `greedy`"));
        }
        check_facts(&strategy.facts, &strategy.ranges, data)?;
        let indexing = strategy.arcs().map_or(Duration::ZERO, |arcs| arcs.elapsed);
        Ok(Plan { algorithm: Algorithm::Greedy(Box::new(strategy)), indexing, searching })
    }

    pub fn schema(&self) -> &'static str {
        match &self.algorithm {
            Algorithm::Greedy(strategy) => strategy.schema(),
            Algorithm::Search(general) if general.derivation.traits.is_greedy && general.schema == Schema::Ebfs => {
                "greedy"
            }
            Algorithm::Search(_) if self.facts().iter().any(|fact| fact.rule == Rule::Greedy) => "greedy",
            Algorithm::Search(general) => Method::Search(general.schema).name(),
        }
    }

    pub fn facts(&self) -> Vec<&Fact> {
        match &self.algorithm {
            Algorithm::Greedy(strategy) => strategy.facts.iter().collect(),
            Algorithm::Search(general) => general.derivation.facts().collect(),
        }
    }

    /// The ranges that the facts were checked under.
    pub fn ranges(&self) -> &Ranges {
        match &self.algorithm {
            Algorithm::Greedy(strategy) => &strategy.ranges,
            Algorithm::Search(general) => &general.derivation.ranges,
        }
    }

    pub fn obstacles(&self) -> &[Obstacle] {
        match &self.algorithm {
            Algorithm::Greedy(_) => &[],
            Algorithm::Search(general) => &general.derivation.obstacles,
        }
    }

    /// The premises that other rules have failed on.
    pub fn declined(&self) -> &[Obstacle] {
        match &self.algorithm {
            Algorithm::Greedy(_) => &[],
            Algorithm::Search(general) => &general.derivation.declined,
        }
    }

    pub fn kernel(&self, data: &mut Data, rules: Rules) -> Kernel {
        match &self.algorithm {
            Algorithm::Greedy(strategy) => crate::refine::greedy::refine(strategy, data, rules).kernel,
            Algorithm::Search(general) => general.kernel(data, rules),
        }
    }
}

fn not_greedy(obstacle: Option<&Obstacle>) -> Error {
    let (span, why) = obstacle.and_then(|obstacle| obstacle.lines.first()).cloned().unwrap_or_default();
    let error = Error::at(span, "this greedy schema is not proved for this problem");
    if why.is_empty() { error } else { error.hint(format!("this {why}")) }
        .hint("without `--schema`, exact search takes over")
}

impl General {
    /// Whether branching takes turns with it, in a run with these options.
    pub fn has_rival(&self, spec: &Specification, options: &Options) -> bool {
        let goes_by_levels = self.schema == Schema::Beam && !self.derivation.theory.is_cyclic();
        goes_by_levels && options.takes_turns(spec) && options.rules.has(Rule::Propagation)
    }

    pub fn kernel(&self, data: &mut Data, rules: Rules) -> Kernel {
        refine(&self.derivation, &self.choices, data, rules)
    }

    /// The cost of the user's `spec`, from the rank of the cost that the search minimises.
    pub fn cost(&self, spec: &Specification, data: &Data, rank: i64) -> Option<Number> {
        let sign = if self.rising.as_ref().map_or(spec.maximize, |rising| rising.is_maximized) { -1 } else { 1 };
        let cost = match (self.derivation.theory.last.ty, rank) {
            (Type::Real, _) => Number::Real(f64::from_rank(rank) * sign as f64 + 0.0),
            (_, i64::MAX | i64::MIN) => Number::Real(f64::INFINITY * (rank.signum() * sign) as f64),
            _ => Number::Int(rank * sign),
        };
        self.rising.as_ref().map_or(Some(cost), |rising| rising.of(cost, data))
    }

    /// The user's result, from the choices of a run.
    pub fn candidate(&self, data: &Data, choices: &[u32]) -> Result<Candidate> {
        match (&self.lifted.builder, &self.lifted.reading) {
            (Some(builder), reading) => {
                let result = reading.result(builder, &self.choices, data, choices)?;
                Ok(Candidate::Result(Restore::all(&self.restores, result)))
            }
            (None, Reading::Replay { state, moves, results, .. }) => {
                let mut eval = self.choices.replay(state, moves, data, choices, &mut |_, _, _| Ok(()))?;
                Ok(Candidate::of(results.iter().map(|result| eval.eval(result)).collect::<Result<_>>()?))
            }
            (None, _) => self.choices.run(&self.lifted.theory.state, &self.lifted.theory.moves, data, choices),
        }
    }
}
