//! Takes over a checkpoint that was made under other rules, and keeps as much of it as is sound.
//!
//! Premise: the saved level begins some best solution, unless that was found or lost. That holds
//! whichever rules made it, as long as they were true. Every rule of this run holds from any state
//! that the theory's own moves reach, so the search may go on from the states that the saved runs lead to.

use undom_search::migration::{Migration, Saved};

use super::encoding::Encoding;
use super::format_1::{self, Fit};
use super::legend::Legend;
use super::run::Run;
use crate::data::Data;
use crate::options::Options;
use crate::plan::General;
use crate::rules::Rule;

/// How much of a checkpoint is kept. Each reason ends a sentence of the answer's note.
pub(super) enum Kept {
    /// All of it, as it is: the rules are the same.
    AsItIs,
    /// All of it. Of so many saved runs, so many can still lead to a solution.
    Replayed([usize; 2]),
    /// All of it, where it has no level.
    Proof,
    /// The best solution and the bound, but not the level.
    Bound(&'static str),
    /// Only the best solution, if that is feasible.
    Solution(&'static str),
}

pub(super) struct Migrated {
    pub kept: Kept,
    /// The plan to go on with, if the saved level needs the rows in another order than the run's own.
    pub reordered: Option<(General, Data)>,
    /// Whether what is kept of the proof goes back to a file of format 1.
    pub is_inherited: bool,
}

/// Changes what `migration` holds into what `run` can resume. There is no `legend` in format 1.
pub(super) fn migrate(run: Run, migration: &mut Migration, saved: &Saved, legend: Option<Legend>) -> Migrated {
    let is_format_1 = legend.is_none();
    let is_inherited = legend.as_ref().is_some_and(|legend| legend.is_inherited);
    let ((encoding, fit), assumed) = match legend {
        Some(legend) => ((legend.encoding, Fit::Certain), legend.assumed),
        None => (format_1::read(run, migration, saved), format_1::assumed(run)),
    };
    let obstacle = obstacle(run, saved, fit, assumed);

    let reordered = if obstacle.is_none() { reorder(run, &encoding, saved.depth) } else { None };
    let ordered = reordered.as_ref().map_or(run, |planned| run.under(planned));
    let audited = if is_format_1 { format_1::audit(ordered) } else { None };
    let is_refuted = format_1::refutes(audited.as_ref(), saved);
    if reordered.is_some() && !is_refuted && ordered.fingerprint() == saved.theory {
        return Migrated { kept: Kept::AsItIs, reordered, is_inherited };
    }

    if is_format_1 {
        migration.doubt_reach();
    }
    let kept = match obstacle {
        _ if is_refuted => Kept::Solution("there is a solution that its proof had ruled out"),
        _ if is_format_1 && saved.floor.is_none() => Kept::Solution("it may have looked only below some cost"),
        Some(kept) => kept,
        None => replay(ordered, migration, &encoding, saved.depth),
    };
    let (keeps_level, keeps_proof) = (matches!(kept, Kept::Replayed(_)), !matches!(kept, Kept::Solution(_)));
    if !keeps_proof {
        migration.forget_proof();
    } else if !keeps_level {
        migration.forget_level();
    }

    // Only a level has a use for the saved order.
    let resumed = if keeps_level { ordered } else { run };
    let best = saved.best.as_ref().and_then(|(_, choices)| resumed.adopt(choices, &encoding));
    let audited = audited.and_then(|(_, choices)| resumed.adopt(&choices, &ordered.encoding()));
    migration.set_best(best.into_iter().chain(audited).min_by_key(|&(cost, _)| cost));
    let is_inherited = keeps_proof && (is_inherited || is_format_1);
    Migrated { kept, reordered: reordered.filter(|_| keeps_level), is_inherited }
}

/// What can be kept, if it is plain from the start that there is no level to replay.
fn obstacle(run: Run, saved: &Saved, fit: Fit, assumed: Option<u64>) -> Option<Kept> {
    if fit == Fit::Foreign {
        return Some(Kept::Solution("its choices do not have the costs that it gives them"));
    }
    // An answer names only the assumptions that its own run has.
    let has_guidance = !run.plan.derivation.guidance.guides.is_empty();
    if assumed.is_some_and(|assumed| !has_guidance || assumed != run.guidance()) {
        return Some(Kept::Solution("its proof rests on assumptions that this run does not make"));
    }
    if saved.depth == 0 {
        return Some(Kept::Proof);
    }
    if !run.is_saved() {
        return Some(Kept::Bound("this search does not go level by level"));
    }
    if fit == Fit::Doubtful {
        return Some(Kept::Bound("its costs do not tell in which order it decided the rows"));
    }
    // The guards could refuse the one best run that other rules have left.
    if assumed.is_none() && run.assumes_guards() {
        return Some(Kept::Bound("this run assumes rules on moves that it did not"));
    }
    None
}

/// A plan that decides the rows in the saved order, if the run's own does not.
///
/// The spaces of a level have all decided the same rows, so no other order can go on from them.
fn reorder(run: Run, saved: &Encoding, depth: usize) -> Option<(General, Data)> {
    if saved.begins_like(&run.encoding(), depth) {
        return None;
    }
    let row_order = Some(saved.order.clone()).filter(|order| !order.is_empty());
    run.replan(Options { row_order, rules: run.options.rules.without(Rule::Ordering), ..run.options.clone() })
}

/// Makes the saved runs again under the run's guards, filters and bounds.
fn replay(run: Run, migration: &mut Migration, saved: &Encoding, depth: usize) -> Kept {
    let own = run.encoding();
    if !run.is_saved() || !saved.begins_like(&own, depth) {
        return Kept::Bound("these rules cannot decide the rows in its order");
    }
    let packing = run.plan.kernel(&mut run.data.clone(), run.options.rules).packing;
    let counts = run.compiled(&run.plan.derivation.with_all_moves(), |theory, kernel| {
        // The search's own kernel goes on from the rows that this one writes.
        if (kernel.packing.layout, kernel.packing.print()) != (packing.layout, packing.print()) {
            return None;
        }
        migration.replay(theory, &|choice| saved.translate(choice, &own), &|| run.data.is_interrupted())
    });
    counts.map_or(Kept::Bound("its partial answers cannot be made under these rules"), Kept::Replayed)
}
