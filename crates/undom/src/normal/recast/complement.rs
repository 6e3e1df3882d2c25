//! A subset of which the requirements ask about what it leaves out is found by that.
//!
//! To close the dearest roads while the rest stay connected is to keep the cheapest tree.

use super::{Recast, Restore, conditions, finding, found, proof};
use crate::data::Data;
use crate::prover::laws;
use crate::spec::{Shape, Specification};
use crate::term::{Op, Term, Var};

pub(super) fn recast(spec: &Specification, data: &mut Data) -> Option<Recast> {
    let (z, Shape::Subset(of), _) = found(spec)? else { return None };
    let (requires, rest) = (conditions(spec), of.minus(&z.term()));
    let about = |set: &Term| {
        let is_predicate = |part: &Term| matches!(part.op, Op::Acyclic | Op::Connected | Op::Spanning | Op::Rooted);
        let mut lines = requires.iter().chain([&spec.cost]);
        lines.find_map(|line| line.find(&|part| is_predicate(part) && part.args[0].same(set))).map(|part| part.span)
    };
    let span = about(&rest).filter(|_| about(&z.term()).is_none())?;
    let kept = Var::new(&format!("not_{}", z.name), z.ty);
    let left_out = of.minus(&kept.term());
    let spec = finding(spec, (&kept, Shape::Subset(of.clone())), &requires, &mut |term| {
        if term.same(&rest) { Some(kept.term()) } else { term.is_var(z).then(|| left_out.clone()) }
    })?;
    let statement = format!("What `{}` leaves out is looked for, and `{0}` is the rest.", z.name);
    let restore = Restore::Complement(data.value(of).ok()?.items().clone());
    Some(Recast {
        spec,
        restore,
        proof: proof(statement, laws::COMPLEMENT, span, "this is about the rest", Vec::new()),
    })
}
