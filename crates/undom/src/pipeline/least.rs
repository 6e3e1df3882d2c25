//! Pushes the values of a map until none moves.
//!
//! Each push is made a few times at most, so the plain evaluator makes them, and nothing is compiled.

use crate::data::Data;
use crate::derive::greedy::Pushes;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::prover::Direction;
use crate::term::Var;
use crate::value::{UNMAPPED, Value};

/// One turn of a push's loops.
struct Turn {
    push: usize,
    values: Vec<i64>,
    reads: Vec<usize>,
}

/// The fixpoint, and the number of pushes that moved a value. There is none if some value passes its limit.
pub(super) fn run(pushes: &Pushes, data: &Data) -> Result<(Option<Value>, u64)> {
    let mut eval = Evaluator::new(data);
    let (start, limit) = (eval.eval(&pushes.start)?, eval.eval(&pushes.limit)?);
    let passes = |a: &Value, b: &Value| {
        if pushes.direction == Direction::Up { a.compare(b).is_gt() } else { a.compare(b).is_lt() }
    };
    let mut map = vec![UNMAPPED; data.size(pushes.from.ty.dom().expect("rows"))];
    eval.items(&pushes.from)?.iter().for_each(|&row| map[row as usize] = start.word());
    let turns = turns_by_row(pushes, data)?;
    let (order, mut made) = (readers_last(&turns), 0);
    eval.bind(&pushes.result, Value::Map(map.into()));
    for round in 0.. {
        let before = made;
        for (row, turn) in order.iter().flat_map(|&row| turns[row].iter().map(move |turn| (row, turn))) {
            let push = &pushes.pushes[turn.push];
            push.nest.vars().iter().zip(&turn.values).for_each(|(var, &value)| eval.bind(var, Value::Int(value)));
            eval.poll()?;
            let floor = eval.eval(&push.floor)?;
            if !passes(&floor, &Value::Int(eval.entry(&pushes.result, row))) {
                continue;
            }
            if passes(&floor, &limit) {
                return Ok((None, made));
            }
            eval.set_entry(&pushes.result, row, floor.word());
            made += 1;
        }
        if made == before {
            break;
        }
        if pushes.are_differences && round > order.len() {
            return Ok((None, made));
        }
    }
    Ok((Some(eval.eval(&Var::term(&pushes.result))?), made))
}

/// For each row, the turns that push it.
fn turns_by_row(pushes: &Pushes, data: &Data) -> Result<Vec<Vec<Turn>>> {
    let mapped = data.value(&pushes.from)?;
    let mut turns: Vec<_> = (0..data.size(pushes.from.ty.dom().expect("rows"))).map(|_| Vec::new()).collect();
    for (number, push) in pushes.pushes.iter().enumerate() {
        let listed = push.nest.each_turn(data, &mut |eval, values| {
            let row = eval.word(&push.row).ok().filter(|row| mapped.items().binary_search(row).is_ok())?;
            let reads = eval.items(&push.reads).ok()?.iter().map(|&row| row as usize).collect();
            turns[row as usize].push(Turn { push: number, values: values.to_vec(), reads });
            Some(())
        });
        let unlisted = || {
            if data.is_interrupted() {
                Error::stopped()
            } else {
                Error::at(push.floor.span, "the cases of this requirement cannot be listed")
            }
        };
        listed.ok_or_else(unlisted)?;
    }
    Ok(turns)
}

/// Each row after those that its pushes read, as far as they form no circle.
fn readers_last(turns: &[Vec<Turn>]) -> Vec<usize> {
    let (mut order, mut is_met) = (Vec::new(), vec![false; turns.len()]);
    let reads = |row: usize| turns[row].iter().flat_map(|turn| &turn.reads);
    for root in 0..turns.len() {
        let mut path = Vec::from_iter((!std::mem::replace(&mut is_met[root], true)).then(|| (root, reads(root))));
        while let Some((row, untried)) = path.last_mut() {
            match untried.find(|&&next| !std::mem::replace(&mut is_met[next], true)) {
                Some(&next) => path.push((next, reads(next))),
                None => {
                    order.push(*row);
                    path.pop();
                }
            }
        }
    }
    order
}
