//! What the tests ask of a model: all its solutions, and what each search proves by itself.

use std::sync::Arc;

use super::model::{Entry, Lit, Model};
use super::splits::{by_range, exhaust};
use super::store::Store;
use super::{Basis, Methods, Pairs, Standing, Team};

/// A search that has not ended after so many turns of so many steps never will, on a case that can be enumerated.
const MOST_TURNS: usize = 2000;
const TURN: u64 = 100_000;

/// For each way to decide all entries that propagation allows, the values of least cost. `None` if it gave up.
pub(crate) fn solutions(model: &Arc<Model>) -> Option<Vec<Vec<i64>>> {
    let ((mut store, begun), mut found) = (Store::new(model), Vec::new());
    if begun.is_ok() {
        list(&mut store, &mut found);
    }
    (!store.is_stuck).then_some(found)
}

fn list(store: &mut Store, found: &mut Vec<Vec<i64>>) {
    let open = |entry: &Entry| match *entry {
        Entry::Number(var) => (!store.is_fixed(var)).then(|| by_range(store, var)),
        Entry::Cases(ref cases) => cases.iter().map(|case| case.1).find(|&lit| store.is_open(lit)),
    };
    let depth = store.depth();
    let Some(lit) = store.model.entries.iter().find_map(open) else {
        let mut standing = Standing { limit: store.most_cost(), bound: 0, found: None, is_stuck: false, splits: 0 };
        exhaust(store, &mut standing);
        return found.extend(standing.found);
    };
    for side in [lit, !lit] {
        if store.decide(side).is_ok() {
            list(store, found);
        }
        store.back_to(depth);
    }
}

/// The least cost that each search proves in the space where these statements hold, and the highest bound on its way.
/// That is the greatest number if it does not end.
pub(crate) fn optima(
    model: &Model,
    pairs: Option<&Pairs>,
    space: &[Lit],
    limit: i64,
) -> Vec<(Basis, Option<i64>, i64)> {
    let mut model = model.clone();
    model.clauses.extend(space.iter().map(|&lit| vec![lit]));
    let (model, all) = (Arc::new(model), Methods { learning: true, relaxation: true, cliques: true, packing: true });
    let team = || Team::new(&model, pairs.cloned(), all, limit);
    let alone = |number: usize| {
        let (mut team, mut best, mut bound) = (team(), None, i64::MIN);
        team.members = vec![team.members.swap_remove(number)];
        for _ in 0..MOST_TURNS {
            team.run(TURN, 1, &|| false, || ());
            best = team.standing.found.take().map(|values| values[model.cost as usize]).or(best);
            if team.standing.is_done() || team.standing.is_stuck {
                return (!team.standing.is_stuck).then_some((team.members[0].basis, best, bound));
            }
            bound = team.standing.bound;
        }
        Some((team.members[0].basis, best, i64::MAX))
    };
    (0..team().members.len()).filter_map(alone).collect()
}
