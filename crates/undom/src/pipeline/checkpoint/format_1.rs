//! Makes up for what format 1 did not record, from what it did.
//!
//! Its choices were those of one of three plans: with the rows in the order that `ordering` picks, in
//! their own order, or with nothing lifted. The saved costs tell which, unless two plans give the same.
//!
//! Nor does it have the `find`, the moves or the assumptions of its spec. A change to those that
//! leaves every saved run and cost as it was cannot be seen, so a few narrow passes try to refute it.

use std::sync::atomic::{AtomicBool, Ordering};

use undom_search::migration::{Migration, Saved};
use undom_search::{Cost, Progress, Schema, Search};

use super::encoding::Encoding;
use super::run::Run;
use crate::data::Data;
use crate::jit::Compiled;
use crate::options::Options;
use crate::plan::General;
use crate::refine::Kernel;
use crate::rules::{Rule, Rules};
use crate::spec::Trust;
use crate::term::Type;

/// Two kernels may add the same reals in different orders, and still come this close. It serves only
/// to tell plans apart: no space is discarded on it.
const SAME_REAL: f64 = 1e-9;
/// The widest of the passes that look for a solution which a checkpoint has ruled out.
const AUDIT_WIDTH: usize = 256;

/// How well a saved level fits an encoding.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Certain,
    /// Another encoding may give the same costs.
    Doubtful,
    /// None gives the saved costs, as when the spec is another.
    Foreign,
}

/// What the choices of a checkpoint stand for. However the level fits, this is the likeliest way to
/// read the best solution.
pub(super) fn read(run: Run, migration: &Migration, saved: &Saved) -> (Encoding, Fit) {
    let agrees = |saved: i64, made: i64| {
        let [a, b] = [saved, made].map(f64::from_rank);
        let are_close = (a - b).abs() <= SAME_REAL * a.abs().min(b.abs());
        saved == made || (run.answer.spec.cost.ty == Type::Real && are_close)
    };
    let (mut fitting, mut likeliest) = (Vec::new(), run.encoding());
    for planned in &plans(run).unwrap_or_default() {
        let witness = run.under(planned);
        let encoding = witness.encoding();
        if let Some((cost, choices)) = &saved.best
            && !witness.adopt(choices, &encoding).is_some_and(|(judged, _)| agrees(*cost, judged))
        {
            continue;
        }
        let replay =
            |theory: &Compiled, _: &Kernel| migration.is_made_by(theory, agrees, &|| run.data.is_interrupted());
        let is_made =
            if saved.depth > 0 { witness.compiled(&witness.plan.derivation.bare(), replay) } else { Some(true) };
        match is_made {
            Some(true) => fitting.push((encoding, Fit::Certain)),
            None => fitting.push((encoding, Fit::Doubtful)),
            Some(false) => likeliest = encoding,
        }
    }
    let Some((first, _)) = fitting.first() else { return (likeliest, Fit::Foreign) };
    let is_alike = |other: &Encoding| other.radices == first.radices && other.begins_like(first, saved.depth);
    let is_certain = fitting.iter().all(|(other, fit)| *fit == Fit::Certain && is_alike(other));
    (first.clone(), if is_certain { Fit::Certain } else { Fit::Doubtful })
}

/// The fingerprint of the spec's guidance, if the saved search may have used some of it unproved.
pub(super) fn assumed(run: Run) -> Option<u64> {
    let spec = &run.answer.spec;
    let mut trusts = spec.guidance.iter().map(|guide| guide.trust).chain(spec.stated.iter().map(|said| said.trust));
    trusts.any(|trust| trust == Trust::Assumption).then(|| run.guidance())
}

/// The plans whose choices a checkpoint may have, whichever rules this run has turned off.
fn plans(run: Run) -> Option<Vec<(General, Data)>> {
    let mut rules = Rules::default();
    // Assumed guards stay, so that a level that was not made under them does not fit.
    if !run.assumes_guards() {
        rules = rules.without(Rule::Guidance);
    }
    // A route was saved only if it remembered its nodes.
    if run.is_route() {
        rules = rules.without(Rule::Cycles);
    }
    let plan = |rules| run.replan(Options { rules, ..run.options.clone() });
    let mut plans = vec![plan(rules)?];
    if plans[0].0.derivation.order().is_some() {
        plans.push(plan(rules.without(Rule::Ordering))?);
    }
    if run.plan.lifted.builder.is_some() {
        plans.push(plan(rules.without(Rule::Lifting))?);
    }
    Some(plans)
}

/// The best solution that a few narrow passes find, with no help from the checkpoint.
pub(super) fn audit(run: Run) -> Option<(i64, Vec<u32>)> {
    let stop = AtomicBool::new(false);
    let watch = |_: &Progress<i64>| stop.store(run.data.is_interrupted(), Ordering::Relaxed);
    let search = Search::new(Schema::Beam).widths(None, Some(AUDIT_WIDTH)).stop_on(&stop).observe(watch);
    let best = run.compiled(&run.plan.derivation, |theory, _| search.run(theory).ok()?.best)?;
    Some((run.judge(&best.choices)?, best.choices))
}

/// Whether what [`audit`] found is a solution that the saved proof rules out. A search that ended with
/// no solution may have had a cost to beat, and so rules out none for certain.
pub(super) fn refutes(audited: Option<&(i64, Vec<u32>)>, saved: &Saved) -> bool {
    audited.is_some_and(|&(cost, _)| saved.floor.is_some_and(|floor| cost < floor))
}

/// Whether the audit finds nothing against a checkpoint that has this run's kernel and cost to beat.
pub(super) fn stands(run: Run, saved: &Saved) -> bool {
    let audited = audit(run);
    let says_infeasible = saved.floor.is_none() && run.options.to_beat.is_none();
    !refutes(audited.as_ref(), saved) && (!says_infeasible || audited.is_none())
}
