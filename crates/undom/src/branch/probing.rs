//! Tries each truth value before any decision, and rules out those that fail at once.

use super::model::{Lit, Var};
use super::store::{Empty, Narrowed, Store};

/// One round takes no more steps than this for each term of the model, and ends after so many tries in vain.
const STEPS_A_TERM: u64 = 10;
const MOST_MISSES: usize = 60;

/// Those of the cost come first. Then come the last variables, which stand for whole sums and sets, and so decide the most.
pub(super) fn probe(store: &mut Store) -> Narrowed {
    let model = store.model.clone();
    probe_each(store, model.cost_terms.iter().map(|term| term.0).rev())?;
    probe_each(store, (0..model.domains.len() as Var).rev())
}

fn probe_each(store: &mut Store, vars: impl Iterator<Item = Var>) -> Narrowed {
    let model = store.model.clone();
    let (until, mut misses) = (store.work + STEPS_A_TERM * model.size() as u64, 0);
    for var in vars.filter(|&var| model.is_boolean(var)) {
        if store.work > until || misses > MOST_MISSES {
            break;
        }
        for lit in [Lit::on(var), !Lit::on(var)] {
            if store.is_open(lit) {
                misses = if look_under(store, lit, |_| ())?.is_some() { misses + 1 } else { 0 };
            }
        }
    }
    Ok(())
}

/// What `look` sees if the statement holds. If it cannot, it is ruled out for good.
pub(super) fn look_under<T>(store: &mut Store, lit: Lit, look: impl FnOnce(&Store) -> T) -> Result<Option<T>, Empty> {
    let seen = store.decide(lit).ok().map(|()| look(store));
    store.back_to(0);
    if seen.is_none() {
        store.assume(!lit)?;
        store.propagate()?;
    }
    Ok(seen)
}
