//! How a run of a theory's moves is read as a result, once the moves are no longer those of its type.

use super::Choices;
use crate::data::Data;
use crate::diagnostic::Result;
use crate::shapes::Builder;
use crate::spec::{Move, StateVar};
use crate::term::Term;
use crate::value::Value;

#[derive(Clone)]
pub(crate) enum Reading {
    /// The moves are the type's own.
    AsBuilt,
    /// The same, but the permutation is built from its end.
    Backwards,
    /// Each row in the builder's order is taken by the first move, or left by the second. A
    /// permutation ends with those that were left.
    Taken,
    /// Each move that has a term here gives the next row of a map that value.
    Values { state: Vec<StateVar>, moves: Vec<Move>, values: Vec<Option<Term>> },
    /// The theory is put together from others. These moves match its own, and build each result whole.
    Replay { state: Vec<StateVar>, moves: Vec<Move>, results: Vec<Term>, depth: Option<usize> },
}

impl Reading {
    /// If the run stops short, the rest is filled in anyhow.
    pub fn result(&self, builder: &Builder, choices: &Choices, data: &Data, run: &[u32]) -> Result<Value> {
        let mut moves = run.iter().map(|&choice| choices.decode(choice));
        let built = |run: &mut dyn Iterator<Item = _>| builder.shape.steps().built(builder, data, run);
        let place = |row: i64| (0, vec![row]);
        match self {
            Reading::Replay { .. } => unreachable!("it has no builder"),
            Reading::AsBuilt => built(&mut moves),
            Reading::Backwards => Ok(Value::Seq(built(&mut moves)?.items().iter().rev().copied().collect())),
            Reading::Taken => {
                let taken = moves.enumerate().filter(|(_, (number, _))| *number == 0);
                built(&mut taken.map(|(level, _)| place(builder.row_at(data, level) as i64)))
            }
            Reading::Values { state, moves, values } => {
                let (mut map, mut levels) = (built(&mut std::iter::empty())?.items().to_vec(), 0..);
                choices.replay(state, moves, data, run, &mut |eval, number, _| {
                    let Some((value, level)) = values[number].as_ref().and_then(|value| Some((value, levels.next()?)))
                    else {
                        return Ok(());
                    };
                    map[builder.row_at(data, level)] = eval.word(value)?;
                    Ok(())
                })?;
                Ok(Value::Map(map.into()))
            }
        }
    }
}
