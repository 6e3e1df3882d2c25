//! What branching makes of a spec, in a sentence for each rule that it uses.

use std::sync::Arc;

use crate::branch::model::Model;
use crate::branch::{Basis, Methods, Team};
use crate::data::Data;
use crate::flatten::{Flat, MOST_SIZE, Refusal};
use crate::rules::{Rule, Rules};
use crate::spec::Specification;

pub(super) type Branching = Result<Vec<(Rule, String)>, Refusal>;

pub(super) fn branching(spec: &Specification, data: &Data, rules: Rules) -> Branching {
    let flat = Flat::derive(spec, data, rules, MOST_SIZE)?;
    let team = Team::new(&flat.model, flat.pairs.clone(), Methods::allowed_by(rules), i64::MAX);
    let bounds = team.bases().filter_map(|basis| basis_sentence(basis, &flat.model));
    Ok([(Rule::Propagation, propagation(&flat.model))].into_iter().chain(symmetries(&flat)).chain(bounds).collect())
}

pub(super) fn refusal_sentence(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::TooLarge => "There is none: written out on this data, the spec would be too large.",
        Refusal::NoForm => "There is none: the result or a term has no exact form in whole numbers.",
    }
}

fn propagation(model: &Arc<Model>) -> String {
    let kinds = [
        ("clauses", model.clauses.len()),
        ("groups of which at most one holds", model.groups.len()),
        ("sets of numbers that differ", model.distincts.len()),
        ("linear limits", model.rows.len()),
        ("tours or trees", model.trees.len()),
    ];
    let counts: Vec<_> =
        kinds.iter().filter(|kind| kind.1 > 0).map(|(name, count)| format!("{name} ({count})")).collect();
    format!("A space holds the values that each entry has left. They are narrowed by {}.", counts.join(", "))
}

fn symmetries(flat: &Flat) -> impl Iterator<Item = (Rule, String)> {
    let values =
        flat.like_values.iter().map(|count| format!("{count} values can trade places, so they come in one order."));
    let entries = Some(flat.like_entries).filter(|&pairs| pairs > 0);
    let entries = entries.map(|pairs| format!("Entries that can trade places keep their order ({pairs} pairs)."));
    values.take(1).chain(entries).map(|sentence| (Rule::Symmetry, sentence))
}

fn basis_sentence(basis: Basis, model: &Model) -> Option<(Rule, String)> {
    let (rule, sentence) = match basis {
        Basis::Propagation => return None,
        Basis::Learning => (Rule::Learning, "The reason for each empty space is kept as a clause."),
        Basis::Relaxation if model.trees.is_empty() => {
            (Rule::LinearRelaxation, "Dropped: that choices are whole. A linear program solves the rest.")
        }
        Basis::Relaxation => (
            Rule::LinearRelaxation,
            "Dropped: that choices are whole, and that all is joined. A linear program solves the rest, with cuts for what falls apart.",
        ),
        Basis::Cliques => {
            (Rule::Cliques, "Dropped: all conflicts but those inside cliques. The best of each clique solves the rest.")
        }
        Basis::Packing => {
            (Rule::Packing, "Dropped: that each entry has only one value. A knapsack for each value solves the rest.")
        }
        Basis::Pairs => {
            (Rule::PairBounds, "Dropped: that the two ends of a pair agree. Each entry's best partners solve the rest.")
        }
    };
    Some((rule, sentence.to_owned()))
}
