//! What a checkpoint was made for.

use std::hash::{Hash, Hasher};

use twox_hash::XxHash64;

use super::General;
use crate::data::{Cells, Data};
use crate::options::Options;
use crate::rules::{Rule, Rules};
use crate::spec::Specification;
use crate::term::{Dom, TableId};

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
pub(super) fn problem(spec: &Specification, data: &Data) -> u64 {
    let mut hasher = XxHash64::with_seed(0);
    spec.requires.iter().chain([&spec.cost]).for_each(|term| data.signature.show(term).hash(&mut hasher));
    spec.maximize.hash(&mut hasher);
    tables(data, &mut hasher);
    hasher.finish()
}

/// Refinements that change no space, and that the fingerprints of stored checkpoints do not have.
const UNSEEN: [Rule; 1] = [Rule::Cancelling];

/// All that decides which spaces are kept, and how they are packed. `data` is as the derivation left it.
pub(super) fn derivation(plan: &General, data: &Data, options: &Options) -> u64 {
    let (mut hasher, mut data) = (XxHash64::with_seed(0), data.clone());
    let kernel = plan.kernel(&mut data, UNSEEN.into_iter().fold(options.rules, Rules::without));
    kernel.print(&data.signature).hash(&mut hasher);
    format!("{:?}", (plan.schema, kernel.packing.layout, options.to_beat)).hash(&mut hasher);
    kernel.packing.fields.iter().for_each(|field| format!("{:?}", (&field.pieces, field.code)).hash(&mut hasher));
    tables(&data, &mut hasher);
    hasher.finish()
}
