//! From the choices that a search made back to a result.

use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::prover::Ranges;
use crate::shapes::Candidate;
use crate::spec::{Move, StateVar};
use crate::term::{Term, Type};
use crate::value::Value;

/// How a move and its arguments are written as one 32-bit choice: as digits, the move lowest.
/// A row is its own digit, and a number is counted from the start of its range.
#[derive(Clone)]
pub(crate) struct Choices {
    /// For each move, how many values each parameter has room for.
    pub radices: Vec<Vec<u64>>,
}

impl Choices {
    pub fn new(moves: &[Move], ranges: &Ranges) -> Result<Choices> {
        let radices = |step: &Move| {
            let counts = step.params.iter().map(|(_, over)| ranges.count(over).clamp(1.0, 1e18) as u64);
            let mut radices: Vec<_> = counts.collect();
            let room = |radices: &[u64]| radices.iter().fold((1 << 32) / moves.len() as u64, |room, n| room / n);
            // A range may be far narrower than its analysis. The kernel checks that it is.
            while room(&radices) == 0 {
                let numbers = radices
                    .iter_mut()
                    .zip(&step.params)
                    .filter(|(n, (var, _))| (var.ty == Type::Int || ranges.is_open()) && **n > 1);
                let Some((widest, _)) = numbers.max_by_key(|(n, _)| **n) else {
                    return Err(Error::at(step.span, "this move has more than 2^32 choices of arguments"));
                };
                *widest /= 2;
            }
            Ok(radices)
        };
        Ok(Choices { radices: moves.iter().map(radices).collect::<Result<_>>()? })
    }

    /// The choice for a move, as a term in its parameters.
    pub fn encode(&self, number: usize, step: &Move, data: &mut Data) -> Term {
        let params = step.params.iter().zip(&self.radices[number]).rev();
        let arguments = params.fold(Term::int(0), |rest, ((var, over), &radix)| {
            let digit = match var.ty {
                Type::Int => {
                    (&var.term() - &over.args[0]).row(data.add_domain("choices", radix as usize)).at(over.span)
                }
                Type::Row(dom) if (radix as usize) < data.size(dom) => {
                    var.term().position().row(data.add_domain("choices", radix as usize))
                }
                _ => var.term(),
            };
            &(&rest * &Term::int(radix as i64)) + &digit.position()
        });
        &(&arguments * &Term::int(self.radices.len() as i64)) + &Term::int(number as i64)
    }

    /// The number of a choice's move, and its digits.
    pub fn decode(&self, choice: u32) -> (usize, Vec<i64>) {
        let number = choice as usize % self.radices.len();
        let mut rest = u64::from(choice) / self.radices.len() as u64;
        let mut digits = Vec::new();
        for radix in &self.radices[number] {
            digits.push((rest % radix) as i64);
            rest /= radix;
        }
        (number, digits)
    }

    /// Makes the moves of a run, and calls `visit` ahead of each with its number and its arguments. Ends in the last state.
    pub fn replay<'a>(
        &self,
        state: &[StateVar],
        moves: &[Move],
        data: &'a Data,
        choices: &[u32],
        visit: Visitor,
    ) -> Result<Evaluator<'a>> {
        let mut eval = Evaluator::new(data);
        eval.may_repeat = true;
        eval.start(state)?;
        for &choice in choices {
            let (number, mut arguments) = self.decode(choice);
            for ((var, over), argument) in moves[number].params.iter().zip(&mut arguments) {
                if var.ty == Type::Int {
                    *argument += eval.eval(&over.args[0])?.word();
                }
                eval.bind(var, Value::Int(*argument));
            }
            visit(&mut eval, number, arguments)?;
            eval.advance(state, &moves[number])?;
        }
        Ok(eval)
    }

    /// The run of a hand-written theory.
    pub fn run(&self, state: &[StateVar], moves: &[Move], data: &Data, choices: &[u32]) -> Result<Candidate> {
        // The moves beyond the theory's own only wait.
        let choices = &Vec::from_iter(choices.iter().copied().filter(|&choice| self.decode(choice).0 < moves.len()));
        let mut run = Vec::new();
        self.replay(state, moves, data, choices, &mut |_, number, arguments| {
            run.push((number, arguments));
            Ok(())
        })?;
        Ok(Candidate::Moves(run))
    }
}

type Visitor<'a> = &'a mut dyn FnMut(&mut Evaluator, usize, Vec<i64>) -> Result<()>;
