//! Cuts from clauses that have come down to truth values, once the limit on the cost has ruled out their other parts.

use crate::branch::model::{Cut, Lit, Var, merged};
use crate::branch::store::Store;

/// A clause must lack this much to be worth a cut, and no more than so many join in one round.
const LACK: f64 = 0.02;
const MOST_CUTS: usize = 200;

/// The clauses that have a bound on a wide variable. The relaxation has those only in a loose form.
pub(super) fn mixed(store: &Store) -> Vec<usize> {
    let is_mixed = |clause: &[Lit]| clause.len() > 2 && clause.iter().any(|lit| !store.model.is_boolean(lit.var()));
    (0..store.model.clauses.len()).filter(|&number| is_mixed(&store.model.clauses[number])).collect()
}

/// Those of these clauses that a solution breaks. They hold wherever the bounds before any decision do.
pub(super) fn separate(numbers: &[usize], value: impl Fn(Var) -> f64, store: &Store, work: &mut u64) -> Vec<Cut> {
    let cut = |clause: &Vec<Lit>| {
        let (mut terms, mut least) = (Vec::new(), 1);
        for &lit in clause.iter().filter(|&&lit| !store.always_holds(!lit)) {
            *work += 1;
            if store.always_holds(lit) || store.first_range(lit.var()) != (0, 1) {
                return None;
            }
            terms.push((lit.var(), if lit.view.is_negative() { -1 } else { 1 }));
            least -= i64::from(lit.view.is_negative());
        }
        let sum: f64 = terms.iter().map(|&(var, factor)| factor as f64 * value(var)).sum();
        (sum < least as f64 - LACK).then(|| Cut::at_least(merged(terms), least))
    };
    numbers.iter().map(|&number| &store.model.clauses[number]).filter_map(cut).take(MOST_CUTS).collect()
}
