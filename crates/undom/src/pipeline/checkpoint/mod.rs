//! Opens the folder of `--checkpoint`, under whichever rules the search in it was made.

mod encoding;
mod format_1;
mod legend;
mod migrate;
mod run;

use std::fmt::Display;
use std::path::Path;

use undom_search::Checkpoint;
use undom_search::migration::Migration;

use super::fingerprint;
use crate::answer::Answer;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::options::Options;
use crate::plan::General;
use legend::Legend;
use migrate::{Kept, Migrated, migrate};
use run::Run;

const INHERITED: &str = "The proof goes back to a checkpoint of format 1. It rests on the rules that made that, and on \
                         the spec's `find`, moves and assumptions being as they were then.";

/// The checkpoint for a search, if it has one, and the plan that takes the place of `plan`, if the
/// saved search decided the rows in another order. `data` is then as that plan left it.
pub(super) fn open(
    plan: &General,
    data: &mut Data,
    options: &Options,
    answer: &mut Answer,
) -> Result<(Option<Checkpoint>, Option<General>)> {
    let Some(folder) = options.checkpoint.as_ref().filter(|_| options.solutions.unwrap_or(1) == 1) else {
        return Ok((None, None));
    };
    let run = Run { plan, data, options, answer };
    let is_saved = run.is_saved();
    if !is_saved && !Migration::exists(folder) {
        return Ok((None, None));
    }
    let Opened { checkpoint, reordered, notes } = match take_over(run, folder) {
        // A search that saves nothing does without a checkpoint that is not its own.
        Err(_) if !is_saved => return Ok((None, None)),
        opened => opened?,
    };
    answer.is_saved = is_saved;
    answer.notes.extend(notes);
    let Some((plan, reordered)) = reordered else { return Ok((checkpoint, None)) };
    *data = reordered;
    Ok((checkpoint, Some(plan)))
}

struct Opened {
    checkpoint: Option<Checkpoint>,
    reordered: Option<(General, Data)>,
    notes: Vec<String>,
}

fn take_over(run: Run, folder: &Path) -> Result<Opened> {
    let (spec, given, options) = (&run.answer.spec, &run.answer.data, run.options);
    let cluster = options.cluster.as_deref().map(|cluster| cluster as _);
    let mut migration =
        Migration::open(folder, fingerprint::problem(spec, given), cluster).map_err(|cause| refusal(folder, cause))?;
    let definition = fingerprint::definition(spec, given);
    let mut theory = run.fingerprint();
    let mut migrated = Migrated { kept: Kept::AsItIs, reordered: None, is_inherited: false };
    let mut notes = Vec::new();
    if let Some(saved) = migration.saved() {
        let legend = Legend::read(&saved.legend);
        if legend.as_ref().is_some_and(|legend| legend.definition != definition) {
            return Err(refusal(folder, "it was made for another spec or other data"));
        }
        // A fault of the first release need not show in the kernel, so even the same one is audited.
        if saved.theory == theory && (legend.is_some() || format_1::stands(run, &saved)) {
            migrated.is_inherited = legend.is_some_and(|legend| legend.is_inherited);
        } else {
            migrated = migrate(run, &mut migration, &saved, legend);
            // What a limit cut short may look as if it could not be done, and must not replace the files.
            if run.data.is_interrupted() {
                let note = format!("A limit was reached while the checkpoint in {} was migrated.", folder.display());
                return Ok(Opened { checkpoint: None, reordered: None, notes: vec![note + " It is left as it is."] });
            }
        }
        notes.push(format!("Resumed from the checkpoint in {}.", folder.display()));
        notes.extend(note(&migrated.kept).map(|kept| format!("It was made under other rules. {kept}.")));
        notes.extend(migrated.is_inherited.then(|| INHERITED.to_owned()));
    }
    let Migrated { reordered, is_inherited, .. } = migrated;
    if !run.is_saved() {
        return Ok(Opened { checkpoint: Some(migration.lend()), reordered, notes });
    }
    let run = reordered.as_ref().map_or(run, |planned| run.under(planned));
    if reordered.is_some() {
        theory = run.fingerprint();
    }
    let assumed = run.plan.derivation.guidance.unproved().next().map(|_| run.guidance());
    let legend = Legend { definition, assumed, is_inherited, encoding: run.encoding() };
    Ok(Opened { checkpoint: Some(migration.finish(theory, legend.words())), reordered, notes })
}

fn refusal(folder: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot use the checkpoint in {}: {cause}", folder.display()))
        .hint("nothing was overwritten; to start afresh, name an empty folder")
}

fn note(kept: &Kept) -> Option<String> {
    Some(match kept {
        Kept::AsItIs => return None,
        Kept::Replayed([saved, left]) => format!("Its {saved} partial answers were replayed, and {left} remain"),
        Kept::Proof => "Its best solution and its bound were kept".to_owned(),
        Kept::Bound(why) => format!("Its best solution and its bound were kept, but the pass began again, since {why}"),
        Kept::Solution(why) => format!("At most its best solution was kept, and the search began again, since {why}"),
    })
}
