//! An aggregate within aggregates of its own kind, as loops over the data around one term.

use crate::data::Data;
use crate::eval::Evaluator;
use crate::term::{Op, Reduce, Term, Var};
use crate::value::Value;

/// The most turns of the loops that are gone through when their terms are listed.
const MOST_TURNS: usize = 1 << 22;

/// `for var in over if filter`, where neither reads the result.
#[derive(Clone)]
pub(crate) struct Loop {
    pub var: Var,
    pub over: Term,
    pub filter: Term,
}

#[derive(Clone)]
pub(crate) struct Nest {
    pub how: Reduce,
    /// The outermost first.
    pub loops: Vec<Loop>,
    /// The term, which is the aggregate's unit where a test of the result fails.
    pub body: Term,
}

impl Nest {
    /// A loop over `z` itself runs over `all`, which are its members if it is a permutation, and else all rows.
    pub fn of(term: &Term, z: &Var, all: &Term) -> Option<Nest> {
        let Op::Reduce(how, _) = term.op else { return None };
        let (mut loops, mut late, mut body) = (Vec::new(), Term::bool(true), term.clone());
        while let Op::Reduce(inner, var) = body.op.clone()
            && inner == how
            && (body.args[0].is_var(z) || !body.args[0].mentions(z))
        {
            let (mut over, mut filter) = (body.args[0].clone(), Term::bool(true));
            if over.is_var(z) {
                late = late.and(&if z.ty.is_set() { var.term().is_in(&over) } else { Term::bool(true) });
                over = all.clone();
            }
            for condition in body.args[1].conjuncts() {
                let conditions = if condition.mentions(z) { &mut late } else { &mut filter };
                *conditions = conditions.and(&condition);
            }
            loops.push(Loop { var, over, filter });
            body = body.args[2].clone();
        }
        (!loops.is_empty()).then(|| Nest { how, loops, body: late.choose(&body, &how.unit(term.ty)) })
    }

    /// The variables of the loops.
    pub fn vars(&self) -> Vec<&Var> {
        self.loops.iter().map(|own| &own.var).collect()
    }

    /// An aggregate over the same loops.
    pub fn around(&self, how: Reduce, body: &Term) -> Term {
        self.around_where(how, &[], body)
    }

    /// The same, of the turns in which each of these terms is the row beside it. Where such a term
    /// is a loop's own variable, that loop is not needed.
    pub fn around_where(&self, how: Reduce, equal: &[(&Term, &Term)], body: &Term) -> Term {
        let (tests, unit) = (equal.iter().map(|(term, row)| term.equals(row)).collect::<Vec<_>>(), how.unit(body.ty));
        let within =
            |body: Term, Loop { var, over, filter }: &Loop| match equal.iter().find(|(term, _)| term.is_var(var)) {
                Some((_, row)) => row.is_in(over).and(filter).choose(&body, &unit).substitute(var, row),
                None => Term::reduce(how, var, over, filter, &body),
            };
        self.loops.iter().rev().fold(Term::all(&tests).choose(body, &unit), within)
    }

    /// Calls `visit` for each turn of the loops, with their variables bound to the values that it is
    /// given. `None` if it says so, if they are too many, or if the data shows nothing.
    pub fn each_turn(&self, data: &Data, visit: &mut dyn FnMut(&mut Evaluator, &[i64]) -> Option<()>) -> Option<()> {
        data.shows(|| turn(&self.loops, &mut Evaluator::new(data), &mut Vec::new(), &mut 0, visit))
    }
}

fn turn(
    loops: &[Loop],
    eval: &mut Evaluator,
    values: &mut Vec<i64>,
    turns: &mut usize,
    visit: &mut dyn FnMut(&mut Evaluator, &[i64]) -> Option<()>,
) -> Option<()> {
    let Some((Loop { var, over, filter }, inner)) = loops.split_first() else { return visit(eval, values) };
    if let Some([first, last]) = over.args_of(Op::Range)
        && eval.word(last).ok()?.saturating_sub(eval.word(first).ok()?) > MOST_TURNS as i64
    {
        return None;
    }
    let members = eval.items(over).ok().filter(|_| over.ty.is_set())?;
    *turns = Some(*turns + members.len()).filter(|&turns| turns <= MOST_TURNS)?;
    for &member in members.iter() {
        eval.poll().ok()?;
        eval.bind(var, Value::Int(member));
        if eval.holds(filter).ok()? {
            values.push(member);
            turn(inner, eval, values, turns, visit)?;
            values.pop();
        }
    }
    Some(())
}
