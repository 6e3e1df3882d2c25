//! How much a stretch of a tour can take on, found by trying each arc.
//!
//! A running value that grows by a node's weight, and never passes some limit, limits the weight of every stretch.

use crate::branch::model::{Lit, Load, Tree, View};
use crate::branch::probing::look_under;
use crate::branch::store::{Empty, Store};

/// The nodes that a tour visits in a row weigh no more than `room`, if each has a weight.
pub(super) struct Capacity {
    pub weights: Vec<Option<i64>>,
    room: i64,
}

impl Capacity {
    /// The fewest stretches that hold this weight.
    pub fn trips(&self, weight: i64) -> i64 {
        (weight + self.room - 1) / self.room
    }
}

/// The capacities of a tour. Arcs that cannot be taken are ruled out on the way.
pub(super) fn capacities(tree: &Tree, store: &mut Store) -> Result<Vec<Capacity>, Empty> {
    if tree.loads.is_empty() {
        return Ok(Vec::new());
    }
    // For each arc that can be taken, the most that each value can be at its start.
    let mut seen = Vec::new();
    for arc in &tree.arcs {
        let most = |store: &Store, load: &Load| load.values.get(arc.from).map_or(0, |&var| store.range(var).1);
        let look = |store: &Store| tree.loads.iter().map(|load| most(store, load)).collect::<Vec<_>>();
        seen.push(look_under(store, Lit::on(arc.var), look)?);
    }
    let (root, mut found) = (tree.present.len(), Vec::new());
    for (number, load) in tree.loads.iter().enumerate() {
        let arcs = || {
            tree.arcs.iter().zip(&load.gains).zip(&seen).filter_map(|(arc, seen)| Some((arc, seen.as_ref()?[number])))
        };
        let mut weights = vec![Some(i64::MAX); root];
        for ((arc, gain), _) in arcs().filter(|((arc, _), _)| arc.to != root) {
            let gain = gain.map(|gain| if arc.from == root { gain - load.base } else { gain });
            weights[arc.to] = weights[arc.to].min(gain.filter(|&gain| gain >= 0));
        }
        let always_grows = weights.iter().all(Option::is_some);
        weights.iter_mut().for_each(|weight| *weight = weight.filter(|&weight| weight < i64::MAX));
        let weighed = arcs().filter(|((arc, _), _)| arc.to != root && weights[arc.to].is_some());
        let mut limit = weighed.filter_map(|((_, &gain), most)| Some(most + gain?)).max().unwrap_or(load.base);
        // A value that always grows is never above what it is at the end.
        if let Some(last) =
            arcs().filter(|((arc, _), _)| arc.to == root).map(|own| own.1).max().filter(|_| always_grows)
        {
            limit = limit.min(last);
            for (&var, _) in load.values.iter().zip(&tree.present).filter(|own| *own.1 == crate::branch::model::ONE) {
                store.assume(View::of(var).at_most(last))?;
            }
        }
        let room = limit - load.base;
        if room > 0 && weights.iter().flatten().sum::<i64>() > room {
            found.push(Capacity { weights, room });
        }
    }
    store.propagate().map(|()| found)
}
