//! Ends a run once its solution is close enough to its bound.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::options::Options;

/// Options whose flag to stop is set when the gap is small enough, as well as when the user's own is.
pub(super) fn until_gap(options: Options) -> Options {
    let Some(enough) = options.gap else { return options };
    let (stop, users, observer) = (Arc::new(AtomicBool::new(false)), options.stop.clone(), options.observer.clone());
    let (own, flag) = (stop.clone(), stop.clone());
    let relay = move || _ = own.fetch_or(users.as_ref().is_some_and(|flag| flag.load(Relaxed)), Relaxed);
    Options { stop: Some(stop), interlude: Some(Arc::new(relay.clone())), ..options }.observe(move |progress| {
        observer.iter().for_each(|observer| observer(progress));
        relay();
        flag.fetch_or(progress.gap().is_some_and(|gap| gap <= enough), Relaxed);
    })
}
