//! Lawler's scheme for the best few: what is left of a part of the solutions, once its best is taken, is split into
//! parts of the same kind. Each waits under a bound, and the derived algorithm solves it only if it comes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use undom_search::Cost;

use super::{Ranked, Run};
use crate::answer::Answer;
use crate::data::Data;
use crate::diagnostic::Result;
use crate::number::Number;
use crate::term::{Term, Type};

/// A way to split the solutions of a problem.
pub(super) trait Splitter {
    type Part: Default;
    /// What the parts that are split from one have in common.
    type Family;

    /// The family around a part's best solution, and for each member a cost that none of its solutions beats, if one is known.
    /// Members that have no solution may be left out.
    fn split(&self, part: Self::Part, best: &Ranked) -> (Self::Family, Vec<(usize, Option<Number>)>);

    fn member(&self, family: &Self::Family, number: usize) -> Self::Part;

    /// The requirements that keep a solution in a part. Their tables are added to `data`.
    fn requirements(&self, part: &Self::Part, data: &mut Data) -> Vec<Term>;
}

/// Of two that wait with one rank, a solution goes first, and then the latest part, which has the least left to choose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Waiting {
    Solved(usize),
    Member(Reverse<(usize, usize)>),
}

/// Lists solutions after the answer's best, until there are enough or no more. `false` if a limit came first.
pub(super) fn list<S: Splitter>(run: &Run, splitter: &S, answer: &mut Answer) -> Result<bool> {
    let rank = |cost: Number| {
        let rank = match (cost, run.spec.cost.ty == Type::Int) {
            (Number::Int(whole), true) => whole,
            (infinite, true) => infinite.as_f64() as i64,
            (real, false) => real.as_f64().rank(),
        };
        if run.spec.maximize { !rank } else { rank }
    };
    let mut solved =
        Vec::from_iter(answer.cost.zip(answer.candidate.clone()).map(|best| Some((S::Part::default(), best))));
    let (mut waiting, mut families) = (BinaryHeap::from([Reverse((i64::MIN, Waiting::Solved(0)))]), Vec::new());
    while let Some(Reverse((_, next))) = waiting.pop() {
        if run.options.must_stop(run.started) {
            return Ok(false);
        }
        match next {
            Waiting::Solved(number) => {
                let (part, best) = solved[number].take().expect("each waits once");
                answer.others.extend((number > 0).then(|| best.clone()));
                if 1 + answer.others.len() >= run.wanted {
                    break;
                }
                let (family, members) = splitter.split(part, &best);
                waiting.extend(members.into_iter().map(|(member, bound)| {
                    let bound = rank(best.0).max(bound.map_or(i64::MIN, rank));
                    Reverse((bound, Waiting::Member(Reverse((families.len(), member)))))
                }));
                families.push(family);
            }
            Waiting::Member(Reverse((family, member))) => {
                let (part, mut data) = (splitter.member(&families[family], member), run.data.clone());
                let requires = splitter.requirements(&part, &mut data);
                let Some(best) = run.best_where(&requires, data, answer)? else { return Ok(false) };
                let Some(best) = best else { continue };
                waiting.push(Reverse((rank(best.0), Waiting::Solved(solved.len()))));
                solved.push(Some((part, best)));
            }
        }
    }
    Ok(true)
}
