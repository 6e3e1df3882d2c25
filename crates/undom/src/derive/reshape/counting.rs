//! Small steps: a value that must lie beyond the one before is counted up to, one at a time.
//!
//! Premises: a row's value is one of a few constants, or else at least the last such value; and what
//! a move adds is linear in that last value. The states that have counted up to one value from different
//! ones are then the same, so each needs two or three moves and not one for each value. An alignment of
//! two words becomes Wagner and Fischer's table. A fit by values that never fall gains as much.

use super::{Reshaped, Wide, step, with_moves};
use crate::data::Data;
use crate::derive::Derivation;
use crate::normal::given;
use crate::prover::{Fact, Premise, laws};
use crate::rules::Rule;
use crate::shapes::Builder;
use crate::spec::{Move, StateVar};
use crate::term::{Linear, Op, Term, Type, Var};

/// A guard that lets the value be `at + gap` or more, or one of some constants.
struct Rising {
    guard: usize,
    at: usize,
    gap: i64,
    slack: Linear,
    constants: Vec<Term>,
}

fn rising(derivation: &Derivation, wide: &Wide, guard: usize) -> Option<Rising> {
    let constant = |case: &Term| match case.args_of(Op::Eq)? {
        [value, constant] | [constant, value] if value.is_var(wide.value) && constant.is_closed() => {
            Some(constant.clone())
        }
        _ => None,
    };
    let (fixed, others): (Vec<_>, Vec<_>) =
        wide.guards[guard].operands(&Op::Or).into_iter().partition(|case| constant(case).is_some());
    let [beyond] = others.as_slice() else { return None };
    let slack = derivation.ranges.slack(beyond)?;
    let rest = slack.clone().minus(&Linear::of(&wide.value.term()));
    let ([(at, -1)], gap @ -1..=0) = (rest.parts.as_slice(), rest.constant) else { return None };
    let at = derivation.theory.number(at.var()?).filter(|&at| at != wide.cursor.counter)?;
    Some(Rising { guard, at, gap: -gap as i64, slack, constants: fixed.iter().filter_map(constant).collect() })
}

pub(super) fn reshape(derivation: &Derivation, builder: &Builder, data: &mut Data) -> Option<Reshaped> {
    let (Derivation { theory, ranges, .. }, wide) = (derivation, Wide::of(derivation, data)?);
    let Rising { guard, at, gap, slack, constants } =
        (0..wide.guards.len()).find_map(|guard| rising(derivation, &wide, guard))?;
    let (&Wide { value, least, most, goes_on, .. }, span) = (&wide, wide.step.span);
    let (reached, first, cost) = (theory.var(at), &theory.state[at].initial, theory.cost());
    let mut others = wide.guards.to_vec();
    let asked = others.remove(guard);
    // The effects, and then the step.
    let terms: Vec<_> = wide.step.effects[..cost].iter().chain(&theory.steps).collect();
    let beyond = |term: &Term| given(ranges, term, std::slice::from_ref(&slack));
    let (guards, risen) = (beyond(&Term::all(&others)), Vec::from_iter(terms.iter().map(|term| beyond(term))));
    if !risen[at].is_var(value) || guards.mentions(reached) {
        return None;
    }
    // What each unit of the gap adds is added as it is counted.
    let (counting, counter) = (Var::new("counting", Type::Bool), theory.var(wide.cursor.counter));
    let mut counted: Vec<_> =
        theory.vars()[..cost].iter().map(Var::term).chain([Term::number(0, theory.steps[0].ty)]).collect();
    for number in (0..=cost).filter(|&number| risen[number].mentions(reached)) {
        let (slope, _) =
            risen[number].affine(reached).filter(|(slope, _)| slope.only(&[counter]) && slope.ty == Type::Int)?;
        let var = theory.var(number);
        let is_total = || {
            risen[number].increment(&Op::Add, &slope, var).is_some()
                && !theory.moves[0].guards.iter().any(|guard| guard.mentions(var))
        };
        let is_read = (0..=cost).any(|other| other != number && risen[other].mentions(var));
        if number != cost && (!is_total() || is_read) {
            return None;
        }
        counted[number] = &counted[number] - &slope;
    }
    counted[at] = &reached.term() + &Term::int(1);
    let starts_near = (least - &Term::int(1)).le(first).and(&first.le(most));
    let room = usize::try_from(data.value(&(most - first)).ok()?.word()).ok().filter(|_| data.holds(&starts_near))?;

    let made = |name, guards: Vec<Term>, terms: Vec<Term>, is_counting: bool| {
        let effects = terms[..cost].iter().cloned().chain([Term::bool(is_counting)]).collect();
        (step(name, [vec![goes_on.clone()], guards].concat(), effects, span), terms[cost].clone())
    };
    let here = |term: &Term| term.substitute(value, &reached.term());
    let is_far_enough = counting.term().or(&Term::bool(gap == 0)).and(&least.le(&reached.term()));
    let mut moves: Vec<(Move, Term)> = vec![
        made("count_up", vec![reached.term().lt(most)], counted, true),
        made("assign", vec![is_far_enough, here(&guards)], risen.iter().map(here).collect(), false),
    ];
    let mut values = vec![None, Some(reached.term())];
    for constant in constants {
        let fixed = |term: &Term| given(ranges, &term.substitute(value, &constant), &[]);
        let terms: Vec<_> = terms.iter().map(|term| fixed(term)).collect();
        // The value must not fall back, or a run could count for ever.
        if !terms[at].is_var(reached) {
            return None;
        }
        let guards = vec![!&counting.term(), constant.is_in(&least.through(most)), fixed(&Term::all(&others))];
        moves.push(made("assign_constant", guards, terms, false));
        values.push(Some(constant));
    }
    let mut state = theory.state.clone();
    state.insert(cost, StateVar { var: counting, initial: Term::bool(false) });
    let reshaped = with_moves(theory, state, moves, wide.cursor.end.checked_add(room)?);

    let (name, rows) = (&builder.result.name, data.signature.name(builder.dom));
    let statement = format!("A value of `{name}` is counted up to from `{}`, one at a time.", reached.name);
    let why = format!("what a move adds is linear in `{}`", reached.name);
    let proof = Fact::new(Rule::SmallSteps, statement).by(
        laws::COUNTING_UP,
        asked.span,
        why,
        vec![Premise::Holds(starts_near)],
    );
    let running_time = (cost == 2).then(|| format!("O(n m), for n = size({rows}) and the m values of `{name}`"));
    Some(Reshaped::giving(reshaped, values, proof, running_time))
}
