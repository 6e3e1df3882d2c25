//! Dominance between moves whose costs are a rate times the weight of a set.
//!
//! Premises: every element is taken; and a step costs its element's rate times the weight of a set,
//! which is made of the element's own data, a union over those before it and one over those after.
//! Take a solution that begins with `s`, and has `t` later. If `t` could come ahead of `s` with no
//! greater set than `s` has now, and `s` could wait until just before `t` with no greater set than
//! `t` has then, both without growing another's set, then one of the two changes loses nothing:
//! whichever moves to the lighter of those two sets. So `s` need not come next.
//!
//! The inclusions are checked member by member, for all values of the two unions. For talent
//! scheduling this is the dominance of Garcia de la Banda, Stuckey and Chu between scenes.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::conclusion::{
    Conclusion, Declined, Finding, MoveRule, OrDecline, Outcome, Ranking, UNLISTED, applies, premise,
};
use crate::derive::dominance::definitions;
use crate::numeric::covering::Part;
use crate::prover::{Fact, Premise, Sign, laws};
use crate::rules::Rule;
use crate::tables::{Handle, call};
use crate::term::{Op, Reduce, Term, Var};

/// A union over the elements on one side: its term, and what each element `k` brings to it.
type Side = Option<(Term, Var, Term)>;

struct Reader<'a> {
    x: &'a Var,
    left: &'a Var,
    data: &'a mut Data,
    sides: [Side; 2],
    /// The different parts that belong to the step's element.
    owns: Vec<Term>,
}

impl Reader<'_> {
    fn own(&mut self, term: &Term) -> Option<Handle<Part>> {
        if !self.owns.iter().any(|known| known.same(term)) {
            self.owns.push(term.clone());
        }
        let sets = self.data.each_set(term, &self.data.rows(&[self.x]))?;
        Some(call!(self.data, covering::Part::own(&sets)))
    }

    /// A step's set, in its parts.
    fn read(&mut self, set: &Term) -> Option<Handle<Part>> {
        let x = self.x.term();
        match (&set.op, set.args.as_slice()) {
            _ if set.is_closed() => {
                let members = self.data.each_set(set, &[])?;
                Some(call!(self.data, covering::Part::fixed(&members)))
            }
            _ if set.only(&[self.x]) => self.own(set),
            (Op::Union | Op::Inter | Op::Diff, [a, b]) => {
                let (a, b) = (self.read(a)?, self.read(b)?);
                Some(match set.op {
                    Op::Union => call!(self.data, covering::Part::union(&a, &b)),
                    Op::Inter => call!(self.data, covering::Part::inter(&a, &b)),
                    _ => call!(self.data, covering::Part::without(&a, &b)),
                })
            }
            (Op::Reduce(Reduce::Union, k), [over, filter, body]) if filter.only(&[k]) && body.only(&[k]) => {
                let (left, each) = (self.left.term(), filter.choose(body, &Term::empty(body.ty)));
                let (side, each) = match over.args_of(Op::Diff)? {
                    [all, rest] if all.is_closed() && *rest == left => {
                        (0, k.term().is_in(all).choose(&each, &Term::empty(body.ty)))
                    }
                    [rest, own] if *rest == left && *own == x.single() => (1, each),
                    _ => return None,
                };
                let is_the_same = self.sides[side].get_or_insert((set.clone(), k.clone(), each)).0.same(set);
                is_the_same.then(|| call!(self.data, covering::Part::side(side == 0)))
            }
            _ => None,
        }
    }
}

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (theory, order) = (&derivation.theory, derivation.sequencing.as_ref().or_elsewhere()?);
    let (pool, step, defined) = (&order.pool, theory.only_move().or_elsewhere()?, definitions(theory, &order.pool));
    let (x, left) = (&pool.element, theory.var(pool.set));
    applies(
        pool.exhaustive
            && theory.combine == Op::Add
            && step.params[0].1.is_var(left)
            && defined.len() + 1 == theory.cost(),
    )?;
    let (rate, set, signs) = rate_and_set(&theory.steps[0], x)?;
    let by_left = set.substitute_all(&defined);
    applies(by_left.find(&|part| matches!(part.op, Op::Reduce(Reduce::Union, _))).is_some())?;
    // The guards that are precedences are seen to by the pairs that may be rivals.
    if let Some(guard) = derivation.offered(step).1.first() {
        return Err(Declined::Premise(guard.span, "may fail when an element changes its place"));
    }
    for term in &signs {
        premise(derivation.ranges.has_sign(term, Sign::NotNegative), term.span, "can be negative")?;
    }
    let dom = set.ty.dom().or_elsewhere()?;
    let (size, members) = data.count(&data.size_term(pool.dom)).zip(data.count(&data.size_term(dom))).or_elsewhere()?;
    let is_small = call!(data, covering::is_small(size, members));
    premise(data.is_worthwhile(is_small), set.span, "has too many pairs of elements to compare")?;

    let mut reader = Reader { x, left, data, sides: [None, None], owns: Vec::new() };
    let shape = reader.read(&by_left).filter(|_| reader.owns.len() <= 1);
    let (Some(shape), [Some((before, b, brought)), Some((_, a, awaited))]) = (shape, reader.sides) else {
        return Err(Declined::Premise(set.span, "is not made of one set of its own, and a union on each side"));
    };
    let (brought, awaited) = data
        .each_set(&brought, &data.rows(&[&b]))
        .zip(data.each_set(&awaited, &data.rows(&[&a])))
        .or_fails(set.span, UNLISTED)?;
    let rates = data.each_row(&rate, x).or_fails(rate.span, UNLISTED)?;
    let rivalry =
        call!(data, covering::rivalry(&order.order, &shape, &brought, &awaited, &rates, !step.guards.is_empty()));
    let (rivals, needed) =
        (call!(data, covering::Rivalry::rivals(&rivalry)), call!(data, covering::Rivalry::needed(&rivalry)));
    let has_rivals = call!(data, sums::has_members(&rivals));
    applies(data.is_worthwhile(has_rivals))?;
    let rivals = data.table_of_sets("rivals", &[pool.dom], pool.dom, rivals);
    let needed = data.table_of_sets("needed", &[pool.dom; 2], dom, needed);

    let before = defined.iter().find(|(_, definition)| definition.same(&before)).map_or(before, |(var, _)| var.term());
    let (t, among) = (Var::new("rival", x.ty), left.term().inter(&data.lookup(rivals, &[x.term()])));
    let guard = Term::over(Reduce::All, &t, &among, &!&data.lookup(needed, &[x.term(), t.term()]).within(&before));
    let statement =
        "An element does not come next while another is left whose set covers its own, and is no greater now.";
    let conclusion = format!("the inclusions in {} are checked on the data", data.signature.brief(set));
    let premises = signs.into_iter().map(|term| Premise::Sign(term, Sign::NotNegative)).collect();
    let proof = Fact::new(Rule::Covering, statement).by(laws::EITHER_WAY, set.span, conclusion, premises);
    Ok(vec![Finding {
        conclusions: vec![Conclusion::Moves(MoveRule { guard, ranking: Ranking::Of(Rule::Covering) })],
        proof,
    }])
}

/// A step as a rate times the weight of a set, and the numbers that must not be negative.
fn rate_and_set<'a>(step: &'a Term, x: &Var) -> Outcome<(Term, &'a Term, Vec<Term>)> {
    let (rate, weight) = match step.args_of(Op::Mul) {
        Some([rate, weight] | [weight, rate]) if rate.only(&[x]) => (rate.clone(), weight),
        _ => (Term::int(1), step),
    };
    let weight = weight.args_of(Op::ToReal).map_or(weight, |[whole]| whole);
    match (&weight.op, weight.args.as_slice()) {
        (Op::Size, [set]) => Ok((rate.clone(), set, vec![rate])),
        (Op::Reduce(Reduce::Sum, k), [set, filter, each]) if filter.only(&[k]) && each.only(&[k]) => {
            Ok((rate.clone(), set, vec![rate, each.clone()]))
        }
        _ => Err(Declined::Elsewhere),
    }
}
