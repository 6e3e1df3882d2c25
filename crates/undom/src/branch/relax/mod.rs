//! The linear relaxation: whole numbers are dropped, and the rows that are left are priced.
//!
//! The prices give a bound, rule out the values that cost more than the gap, and choose the split.

mod certificate;
mod clauses;
mod covers;
mod gains;
mod loads;
mod mirror;
mod orders;
mod program;
mod reach;
pub(super) mod simplex;

use gains::Gains;
use mirror::Mirror;
use orders::Orders;
use program::Linear;
use reach::Network;
use simplex::Outcome;

use super::brancher::Bound;
use super::model::{Cut, Lit, Terms, Var, View};
use super::store::{Empty, Store};

/// The most pivots between two looks at the limits, and the most such rounds for one space.
const PIVOTS_A_ROUND: usize = 100;
const MOST_ROUNDS: (u32, u32) = (2000, 30);
/// The most rows of the model that join in one round.
const ROWS_A_ROUND: usize = 200;
/// Cuts are looked for until so many rounds running have each closed less than this share of the gap.
const MOST_STALLS: (u32, u32) = (12, 2);
const STALL: f64 = 0.01;
/// The program is written afresh once no more than this share of its columns is open before any decision.
const SHRUNK: f64 = 0.7;
/// How many times a dive goes back.
const PATIENCE: u32 = 12;
/// It is given up if fewer than this share of the spaces that it is asked about have their bound raised by it.
const LEAST_USE: f64 = 0.02;
const TRIAL_SPACES: u64 = 200;

pub(super) struct Relaxation {
    /// It is made when it is first needed. There is none if it would be too large.
    linear: Option<Linear>,
    is_begun: bool,
    cost: Terms,
    cuts: Vec<Cut>,
    networks: Vec<Network>,
    orders: Vec<Orders>,
    clauses: Vec<usize>,
    gains: Gains,
    /// For the space at hand: the rounds so far, those running that gained little, and the last cost.
    rounds: u32,
    stalls: u32,
    last_cost: f64,
    is_solved: bool,
    /// Whether the last split was a step towards a solution of the program that is whole.
    is_diving: bool,
    spaces: u64,
    raised: u64,
}

impl Relaxation {
    pub fn new(store: &Store) -> Relaxation {
        Relaxation {
            linear: None,
            is_begun: false,
            cost: store.model.cost_terms.clone(),
            cuts: Vec::new(),
            networks: Vec::new(),
            clauses: clauses::mixed(store),
            orders: store.model.trees.iter().filter_map(Orders::of).collect(),
            gains: Gains::new(store.model.domains.len()),
            rounds: 0,
            stalls: 0,
            last_cost: f64::NEG_INFINITY,
            is_solved: false,
            is_diving: false,
            spaces: 0,
            raised: 0,
        }
    }

    fn begin(&mut self, store: &mut Store) -> Result<(), Empty> {
        let model = store.model.clone();
        (self.is_begun, self.cuts) = (true, model.cuts.clone());
        for tree in &model.trees {
            let capacities = loads::capacities(tree, store)?;
            let mirrored = Mirror::of(tree, store).and_then(|mirror| Some((mirror.on_edges(&self.cost)?, mirror)));
            let (mut links, is_mirrored) = (tree.arcs.clone(), mirrored.is_some());
            if let Some((cost, mirror)) = mirrored {
                (self.cost, self.cuts) = (cost, mirror.rows(tree, &self.cuts));
                links = tree.edges.iter().map(|&(edge, _)| edge).collect();
            }
            self.networks.push(Network { present: tree.present.clone(), links, is_mirrored, capacities });
        }
        self.write(store);
        Ok(())
    }

    /// Writes the program on the variables that are still open.
    fn write(&mut self, store: &mut Store) {
        self.cuts.extend(self.linear.iter().flat_map(Linear::separated));
        self.networks.iter_mut().for_each(|network| network.links.retain(|link| store.range(link.var).1 > 0));
        let linked =
            self.networks.iter().flat_map(|own| own.links.iter().map(|link| link.var).chain(own.present.clone()));
        self.linear = Linear::new(store, &self.cost, &self.cuts, linked);
    }

    fn has_shrunk(&self, store: &Store) -> bool {
        let open = |linear: &Linear| linear.columns.iter().filter(|&&var| !store.is_fixed(var)).count() as f64;
        self.linear.as_ref().is_some_and(|linear| open(linear) < SHRUNK * linear.columns.len() as f64)
    }

    /// Solves the program once, and adds rows that its solution breaks. It is false if there were any.
    fn round(&mut self, store: &mut Store) -> Result<bool, Empty> {
        let Some(linear) = &mut self.linear else { return Ok(true) };
        let (is_root, before) = (store.depth() == 0, store.least_cost());
        let outcome = linear.solve(store, PIVOTS_A_ROUND);
        let cost = linear.cost();
        if self.rounds == 0 {
            self.gains.learn(cost.min(store.most_cost() as f64 + 1.0), store);
        }
        self.raised += u64::from(outcome.is_err() || store.least_cost() > before);
        self.rounds += 1;
        let pick = |limits: (u32, u32)| if is_root { limits.0 } else { limits.1 };
        let (outcome, may_go_on) = (outcome?, self.rounds < pick(MOST_ROUNDS));
        self.is_solved = outcome == Outcome::Optimal;
        if !self.is_solved || !may_go_on {
            return Ok(outcome != Outcome::Unfinished || !may_go_on);
        }
        linear.drop_old_rows();
        if linear.add_broken(ROWS_A_ROUND) > 0 || is_left_behind(linear, store) {
            return Ok(false);
        }
        let gap = (store.most_cost() as f64 - cost).min(cost.abs() * STALL);
        self.stalls = if cost - self.last_cost > STALL * gap { 0 } else { self.stalls + 1 };
        self.last_cost = cost;
        let is_whole = linear.simplex.basis.values[..linear.columns.len()]
            .iter()
            .all(|value| (value - value.round()).abs() < gains::WHOLE);
        if self.stalls >= pick(MOST_STALLS) && !is_whole {
            return Ok(true);
        }
        let (mut work, value) = (0, |var| linear.value(var, store));
        let mut cuts: Vec<_> = self.networks.iter().flat_map(|own| own.separate(value, store, &mut work)).collect();
        cuts.extend(self.orders.iter().flat_map(|own| own.separate(value, &mut work)));
        if is_root {
            cuts.extend(clauses::separate(&self.clauses, value, store, &mut work));
            cuts.extend(covers::separate(&store.model.cuts, value, store, &mut work));
        }
        store.work += work;
        Ok(cuts.iter().filter(|cut| linear.add_cut(cut, store)).count() == 0)
    }
}

/// Whether propagation has ruled out the solution.
fn is_left_behind(linear: &Linear, store: &Store) -> bool {
    const MARGIN: f64 = 1e-4;
    linear.columns.iter().zip(&linear.simplex.basis.values).any(|(&var, &value)| {
        let (low, high) = store.range(var);
        value < low as f64 - MARGIN || value > high as f64 + MARGIN
    })
}

/// A step towards a solution of the program that is whole. Truth values that it has at 1 decide the most.
fn towards(linear: &Linear, store: &Store) -> Option<Lit> {
    // Other wide variables follow from these.
    let numbers = || store.model.numbers().filter(|&var| linear.has_column(var));
    let truths = || linear.columns.iter().copied().filter(|&var| store.model.is_boolean(var));
    let open = || truths().chain(numbers()).filter(|&var| !store.is_fixed(var));
    let value = |var: Var| (linear.value(var, store).round() as i64).clamp(store.range(var).0, store.range(var).1);
    let raised = open().find(|&var| store.model.is_boolean(var) && value(var) == 1);
    let var = raised.or_else(|| open().find(|&var| value(var) > store.range(var).0)).or_else(|| open().next())?;
    Some(if value(var) > store.range(var).0 {
        View::of(var).at_least(value(var))
    } else {
        View::of(var).at_most(value(var))
    })
}

impl Bound for Relaxation {
    fn prune(&mut self, store: &mut Store) -> Result<bool, Empty> {
        if !self.is_begun {
            self.begin(store)?;
        }
        // A solution that is still in the space is still the best there.
        let still_holds =
            |linear: &Linear| linear.cost() < store.most_cost() as f64 + 0.5 && !is_left_behind(linear, store);
        self.is_diving &= store.depth() > 0 && self.linear.as_ref().is_some_and(still_holds);
        if self.is_diving {
            return Ok(true);
        }
        let mut outcome = self.round(store);
        store.work += self.linear.as_mut().map_or(0, |linear| std::mem::take(&mut linear.simplex.work));
        if store.depth() == 0 && matches!(outcome, Ok(true)) && self.has_shrunk(store) {
            self.write(store);
            outcome = Ok(false);
        }
        if !matches!(outcome, Ok(false)) {
            (self.rounds, self.stalls, self.last_cost) = (0, 0, f64::NEG_INFINITY);
            self.spaces += 1;
        }
        outcome
    }

    fn split(&mut self, store: &mut Store) -> Option<Lit> {
        let linear = self.linear.as_mut().filter(|_| self.is_solved)?;
        store.work += linear.columns.len() as u64 / 2;
        if !self.is_diving {
            if let Some(lit) = self.gains.split(linear, store) {
                return Some(lit);
            }
            // A dive to a whole solution raises no bound, and is no sign that the program is of no use.
            self.spaces -= 1;
        }
        let step = towards(linear, store);
        self.is_diving = step.is_some();
        step
    }

    fn patience(&self) -> u32 {
        PATIENCE
    }

    fn is_idle(&self) -> bool {
        let is_useless = self.spaces > TRIAL_SPACES && (self.raised as f64) < LEAST_USE * self.spaces as f64;
        is_useless || (self.is_begun && self.linear.is_none())
    }
}
