//! A theory with very many running values takes long to derive, and seldom pays. So branching goes first.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::{Rival, Stage};
use crate::answer::Answer;
use crate::data::Data;
use crate::diagnostic::Result;
use crate::number::Number;
use crate::options::{Method, Options};
use crate::spec::Specification;

/// It goes on in rounds of about half a second, while each gains something or the gap is narrow.
const STEPS_A_ROUND: u64 = 60_000_000;
const MOST_ROUNDS: usize = 16;
const CLOSE: f64 = 0.1;
/// The size that its first try at a model may reach.
const SIZE: usize = 1_000_000;

/// What branching has come to, if it was called on.
#[derive(Default)]
pub(crate) struct Opening(Arc<OnceLock<Result<Answer>>>);

impl Opening {
    /// The options with which a derivation calls on it.
    pub fn offered(&self, spec: &Specification, data: &Data, options: &Options, deadline: Option<Instant>) -> Options {
        let (blank, own, outcome) = (Answer::stopped(spec, data.clone()), options.clone(), self.0.clone());
        let play = move || {
            let (started, mut answer) = (Instant::now(), Answer { schema: Method::Branch.name(), ..blank.clone() });
            let mut rival = Rival::new(answer.clone(), &own, deadline, None);
            rival.stage = Stage::Waiting(SIZE);
            for _ in 0..MOST_ROUNDS {
                let before = (rival.limit, rival.bound);
                rival.credit += STEPS_A_ROUND;
                rival.spend();
                let is_close = rival.progress().gap().is_some_and(|gap| gap < CLOSE);
                if (rival.limit, rival.bound) == before && !is_close {
                    break;
                }
            }
            answer.stats.seconds.search = started.elapsed().as_secs_f64();
            rival.conclude(&mut answer, false).map(|()| answer)
        };
        let settles = move || outcome.get_or_init(&play).as_ref().is_ok_and(Answer::is_settled);
        Options { opening: Some(Arc::new(settles)), ..options.clone() }
    }

    /// The better of its own answer, and that of the derived search.
    pub fn or(self, derived: Result<Answer>) -> Result<Answer> {
        let Some(own) = self.0.get().cloned().transpose()? else { return derived };
        if own.is_settled() {
            return Ok(own);
        }
        let derived = derived?;
        let is_better = |cost: Number| derived.cost.is_none_or(|other| cost.is_better(other, own.spec.maximize));
        Ok(if !derived.is_settled() && own.cost.is_some_and(is_better) { own } else { derived })
    }
}
