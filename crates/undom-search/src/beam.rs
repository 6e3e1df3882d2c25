//! The anytime beam: breadth-first passes that widen until one loses nothing that matters.

use crate::agenda::Agenda;
use crate::cluster::Team;
use crate::ebfs::Pass;
use crate::monitor::Monitor;
use crate::{Failure, Theory, checkpoint, registry};

/// Passes narrower than this cost next to nothing, except where levels are many.
const CHEAP: usize = 256;

/// Makes passes from the first width to the last. With no limit on it, one is the paper's schema.
pub(crate) fn widen<T: Theory>(
    theory: &T,
    (first, last): (Option<usize>, Option<usize>),
    team: Team,
    monitor: &mut Monitor<T::Cost>,
) -> Result<(), Failure<T::Error>> {
    let (cyclic, last) = (theory.layout().cyclic, last.unwrap_or(usize::MAX).max(1));
    let by_levels = !cyclic && monitor.wanted == 1;
    let team = if by_levels { team } else { Team::ALONE };
    monitor.checkpoint = monitor.checkpoint.take().filter(|_| by_levels);
    // A narrow pass through an endless space might never end, where a full one finds the optimum.
    let mut width = first.unwrap_or(if cyclic { 1 << 10 } else { monitor.wanted }).clamp(1, last);
    let mut resumed = checkpoint::resume(monitor, &mut width);
    while !monitor.is_proved() {
        let before = monitor.to_beat();
        // A pass with no width loses nothing itself, but the one that was saved may have.
        let may_repeat = resumed.is_some() && width == usize::MAX;
        match by_levels {
            true => Pass::new(theory, width, team).run(monitor, resumed.take())?,
            false => registry::run(theory, Agenda::levels(width), monitor)?,
        }
        if team.any(monitor.stopped || monitor.out_of_memory) || (width >= last && !may_repeat) {
            break;
        }
        // Narrow passes are there to find solutions. When they stop doing so, get on to the proof.
        let stalled = before.is_some() && before == monitor.to_beat();
        width = width.saturating_mul(if stalled || width < CHEAP { 16 } else { 4 }).min(last).max(width);
    }
    checkpoint::save_end(width, team, monitor);
    Ok(())
}
