//! What a checkpoint was made for.

use std::hash::{Hash, Hasher};

use twox_hash::XxHash64;

use crate::data::{Cells, Data};
use crate::options::Options;
use crate::plan::General;
use crate::rules::{Rule, Rules};
use crate::spec::{Advice, Says, Specification, Unknown};
use crate::term::{Dom, TableId, Term};

fn tables(data: &Data, hasher: &mut XxHash64) {
    (0..data.signature.domains.len()).for_each(|dom| data.size(Dom(dom)).hash(hasher));
    for table in 0..data.signature.tables.len() {
        match data.cells(TableId(table)) {
            Cells::Narrow(cells) => cells.hash(hasher),
            Cells::Wide(cells) => cells.hash(hasher),
            Cells::Reals(cells) => cells.iter().for_each(|cell| cell.to_bits().hash(hasher)),
            Cells::Sets(sets) => sets.hash(hasher),
            Cells::Bits(_, words) => words.hash(hasher),
        }
    }
}

/// The spec's conditions and cost, and the data. Comments and layout play no part.
///
/// Every checkpoint is known by this, so it must stay the same for good, and so must [`definition`].
pub(super) fn problem(spec: &Specification, data: &Data) -> u64 {
    let mut hasher = XxHash64::with_seed(0);
    spec.requires.iter().chain([&spec.cost]).for_each(|term| data.signature.show(term).hash(&mut hasher));
    spec.maximize.hash(&mut hasher);
    tables(data, &mut hasher);
    hasher.finish()
}

/// Hashes a word for what some terms are, and then the terms.
fn labelled<'a>(label: &str, terms: impl IntoIterator<Item = &'a Term>, data: &Data, hasher: &mut XxHash64) {
    let shown = terms.into_iter().map(|term| data.signature.show(term));
    for text in std::iter::once(label.to_owned()).chain(shown) {
        hasher.write(text.as_bytes());
        hasher.write(b"\n");
    }
}

/// What [`problem`] leaves out: the `find`, or the state and the moves.
pub(super) fn definition(spec: &Specification, data: &Data) -> u64 {
    let mut hasher = XxHash64::with_seed(0);
    let mut add = |label: &str, terms: &[&Term]| labelled(label, terms.iter().copied(), data, &mut hasher);
    match &spec.unknown {
        Unknown::Result { .. } | Unknown::Several(_) => {
            let signatures: Vec<_> =
                spec.unknown.finds().iter().flat_map(|find| find.shape.kind().signature()).collect();
            signatures.iter().for_each(|(label, terms)| add(label, &Vec::from_iter(terms)));
        }
        Unknown::Moves { state, moves } => {
            state.iter().for_each(|state| add("state", &[&state.var.term(), &state.initial]));
            for step in moves {
                add("move", &Vec::from_iter(&step.effects));
                step.params.iter().for_each(|(var, over)| add("parameter", &[&var.term(), over]));
                add("guards", &Vec::from_iter(&step.guards));
            }
        }
    }
    hasher.finish()
}

/// The spec's claims and assumptions, and the rules that come with a model.
pub(super) fn guidance(spec: &Specification, data: &Data) -> u64 {
    let mut hasher = XxHash64::with_seed(0);
    let mut add = |label: &str, term: &Term| labelled(label, [term], data, &mut hasher);
    let preference = |more: bool| if more { "more" } else { "less" };
    for guide in &spec.guidance {
        match &guide.advice {
            Advice::Prefer { var, more } => add(preference(*more), &var.term()),
            Advice::Bound(term) => add("bound", term),
            Advice::Filter(term) => add("filter", term),
            Advice::Law(term) => add("law", term),
            Advice::Guard { step, guard, .. } => add(&format!("guard {step}"), guard),
        }
    }
    for stated in &spec.stated {
        let label = match stated.says {
            Says::Dominance { more } => preference(more),
            Says::Bound => "bound",
            Says::Filter => "filter",
            Says::Law => "law",
        };
        add(label, &stated.term);
    }
    hasher.finish()
}

/// Refinements that change no space, and that the fingerprints of stored checkpoints do not have. It only
/// spares those a migration, so a new refinement need not be listed.
const UNSEEN: [Rule; 2] = [Rule::Cancelling, Rule::Indexing];

/// All that decides which spaces are kept, and how they are packed. `data` is as the derivation left it.
///
/// It may change with any rule. A checkpoint that has another is migrated.
pub(super) fn derivation(plan: &General, data: &Data, options: &Options) -> u64 {
    let (mut hasher, mut data) = (XxHash64::with_seed(0), data.clone());
    let kernel = plan.kernel(&mut data, UNSEEN.into_iter().fold(options.rules, Rules::without));
    kernel.print(&data.signature).hash(&mut hasher);
    format!("{:?}", (plan.schema, kernel.packing.layout, options.to_beat)).hash(&mut hasher);
    kernel.packing.fields.iter().for_each(|field| format!("{:?}", (&field.pieces, field.code)).hash(&mut hasher));
    tables(&data, &mut hasher);
    hasher.finish()
}
