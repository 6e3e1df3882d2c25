//! A rising function of a cost is best where that cost is.

use crate::data::Data;
use crate::eval::Evaluator;
use crate::number::Number;
use crate::prover::{Demands, Direction, Fact, Premise, Ranges, laws, prove};
use crate::rules::Rule;
use crate::spec::{Shape, Specification};
use crate::term::{Interval, Op, Term, Type, Var};
use crate::value::Value;

/// The user's cost, as a function of the whole number that is searched on.
#[derive(Clone)]
pub(crate) struct Rising {
    inner: Var,
    outer: Term,
    /// The values on which the function is known to be monotone.
    range: Interval,
    pub is_maximized: bool,
}

impl Rising {
    /// The user's cost or bound, from the search's.
    pub fn of(&self, inner: Number, data: &Data) -> Option<Number> {
        let mut eval = Evaluator::new(data);
        eval.bind(&self.inner, Value::Int(inner.as_f64().clamp(self.range.lo, self.range.hi) as i64));
        eval.eval(&self.outer).ok().map(|outer| Number::of(&outer))
    }
}

/// Takes such a function off the cost. A linear one is left, since the rules see through it.
pub(crate) fn strip(spec: &mut Specification, data: &Data) -> Option<(Rising, Fact)> {
    let ((z, shape, _), cost) = (super::found(spec)?, spec.cost.simplified());
    // Range analysis takes a sequence to be no longer than its table, which a walk may be.
    if matches!(shape, Shape::Route { simple: false, .. }) {
        return None;
    }
    let (ranges, mut part, mut best) = (Ranges::new(data), &cost, None);
    // Down through the operators that have only one thing to read.
    while let Some(next) =
        part.args.iter().find(|arg| arg.mentions(z)).filter(|_| !matches!(part.op, Op::Reduce(..) | Op::Fold(..)))
    {
        if !next.ty.is_number() || part.args.iter().any(|arg| arg.mentions(z) && arg != next) {
            break;
        }
        part = next;
        best = (part.ty == Type::Int).then_some(part).or(best);
    }
    let (part, inner) = (best?, Var::new("cost", Type::Int));
    let (outer, range) = (cost.replace(part, &inner.term()), ranges.of(part));
    if outer.affine(&inner).is_some()
        || matches!(outer.op, Op::Min | Op::Max)
        || !range.is_modest()
        || range.is_hollow()
    {
        return None;
    }
    ranges.enter(&inner, range);
    let mut demands = Demands::on([&inner]);
    let proof = prove(&ranges, &outer, if spec.maximize { Direction::Up } else { Direction::Down }, &mut demands);
    let better = demands.relation[0].1.filter(|&better| better != Direction::Same && ranges.is_total(&outer))?;
    let statement = format!("The cost is monotone in {}, so that is searched on.", data.signature.brief(part));
    let mut fact = Fact::new(Rule::Reformulation, statement).by(
        laws::RISING,
        cost.span,
        "no operator around it turns back",
        vec![Premise::Moves(demands.relation.into(), proof)],
    );
    // The search's own ranges know nothing of this variable, so the premise is checked here.
    crate::prover::checker::check(&fact, &ranges, data).ok()?;
    fact.steps[0].premises.clear();
    (spec.cost, spec.maximize) = (part.clone(), better == Direction::Up);
    Some((Rising { inner, outer, range, is_maximized: spec.maximize }, fact))
}
