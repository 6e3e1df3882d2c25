//! Dominance between moves whose costs are a rate times the weight of a set.
//!
//! Premises: every element is taken; and a step costs its element's rate times the weight of a set,
//! which is made of the element's own data, a union over those before it and one over those after.
//! Take a solution that begins with `s`, and has `t` later. If `t` could come ahead of `s` with no
//! greater set than `s` has now, and `s` could wait until just before `t` with no greater set than
//! `t` has then, both without growing another's set, then one of the two changes loses nothing:
//! whichever moves to the lighter of those two sets. So `s` need not come next.
//!
//! The inclusions are checked member by member, for all values of the two unions.

use super::Derivation;
use super::dominance::definitions;
use crate::data::{Data, Input};
use crate::numeric::covering::{self, Part};
use crate::prover::{Fact, Premise, Sign, laws};
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Var};

/// A union over the elements on one side: its term, and what each element `k` brings to it.
type Side = Option<(Term, Var, Term)>;

struct Reader<'a> {
    x: &'a Var,
    left: &'a Var,
    sides: [Side; 2],
    /// The different parts that belong to the step's element.
    owns: Vec<Term>,
}

impl Reader<'_> {
    fn own(&mut self, term: &Term) -> Part<Term> {
        if !self.owns.iter().any(|known| known.same(term)) {
            self.owns.push(term.clone());
        }
        Part::Own(term.clone())
    }

    fn read(&mut self, set: &Term) -> Option<Part<Term>> {
        let x = self.x.term();
        match (&set.op, set.args.as_slice()) {
            _ if set.is_closed() => Some(Part::Fixed(set.clone())),
            _ if set.only(&[self.x]) => Some(self.own(set)),
            (Op::Union, [a, b]) => Some(Part::Union(self.read(a)?.into(), self.read(b)?.into())),
            (Op::Inter, [a, b]) => Some(Part::Inter(self.read(a)?.into(), self.read(b)?.into())),
            (Op::Diff, [a, b]) => Some(Part::Diff(self.read(a)?.into(), self.read(b)?.into())),
            (Op::Reduce(Reduce::Union, k), [over, filter, body]) if filter.only(&[k]) && body.only(&[k]) => {
                let (left, each) = (self.left.term(), filter.choose(body, &Term::empty(body.ty)));
                let (side, each) = match over.args_of(Op::Diff)? {
                    [all, rest] if all.is_closed() && *rest == left => {
                        (0, k.term().is_in(all).choose(&each, &Term::empty(body.ty)))
                    }
                    [rest, own] if *rest == left && *own == x.single() => (1, each),
                    _ => return None,
                };
                self.sides[side].get_or_insert((set.clone(), k.clone(), each)).0.same(set).then_some(if side == 0 {
                    Part::Before
                } else {
                    Part::After
                })
            }
            _ => None,
        }
    }
}

/// The parts on the data.
fn sets(part: &Part<Term>, data: &Data, x: (&Var, usize)) -> Option<Part<Vec<u64>>> {
    let of = |part: &Part<Term>| sets(part, data, x).map(Box::new);
    Some(match part {
        Part::Own(set) => Part::Own(data.bits(set, &[x])?),
        Part::Fixed(set) => Part::Fixed(data.bits(set, &[(x.0, 1)])?),
        Part::Before => Part::Before,
        Part::After => Part::After,
        Part::Union(a, b) => Part::Union(of(a)?, of(b)?),
        Part::Inter(a, b) => Part::Inter(of(a)?, of(b)?),
        Part::Diff(a, b) => Part::Diff(of(a)?, of(b)?),
    })
}

/// The same, as the code of a staged step.
fn staged(part: &Part<Term>, x: &Var, inputs: &mut Vec<Input>) -> String {
    let mut leaf = |name: &str, input| {
        inputs.push(input);
        format!("Part::{name}({{{}}})", inputs.len() - 1)
    };
    let (name, a, b) = match part {
        Part::Own(set) => return leaf("Own", Input::Bits(set.clone(), Input::rows([x]))),
        Part::Fixed(set) => return leaf("Fixed", Input::Bits(set.clone(), Vec::new())),
        Part::Before => return "Part::Before".to_owned(),
        Part::After => return "Part::After".to_owned(),
        Part::Union(a, b) => ("Union", a, b),
        Part::Inter(a, b) => ("Inter", a, b),
        Part::Diff(a, b) => ("Diff", a, b),
    };
    format!("Part::{name}({}.into(), {}.into())", staged(a, x, inputs), staged(b, x, inputs))
}

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    covering(derivation, data);
}

fn covering(derivation: &mut Derivation, data: &mut Data) -> Option<()> {
    let Derivation { theory, ranges, sequencing: Some(order), move_rule: None, .. } = &*derivation else { return None };
    let (pool, step, defined) = (&order.pool, theory.only_move()?, definitions(theory, &order.pool));
    let (x, left, size) = (&pool.element, theory.var(pool.set), order.size);
    let plain = step.guards.is_empty() && step.params[0].1.is_var(left) && defined.len() + 1 == theory.cost();
    (plain && pool.exhaustive && theory.combine == Op::Add).then_some(())?;
    let (rate, weight) = match theory.steps[0].args_of(Op::Mul) {
        Some([rate, weight] | [weight, rate]) if rate.only(&[x]) => (rate.clone(), weight),
        _ => (Term::int(1), &theory.steps[0]),
    };
    let weight = weight.args_of(Op::ToReal).map_or(weight, |[whole]| whole);
    let mut premises = vec![Premise::Sign(rate.clone(), Sign::NotNegative)];
    match (&weight.op, weight.args.as_slice()) {
        (Op::Size, _) => {}
        (Op::Reduce(Reduce::Sum, k), [_, filter, each]) if filter.only(&[k]) && each.only(&[k]) => {
            premises.push(Premise::Sign(each.clone(), Sign::NotNegative));
        }
        _ => return None,
    }
    premises
        .iter()
        .all(|premise| matches!(premise, Premise::Sign(term, sign) if ranges.has_sign(term, *sign)))
        .then_some(())?;
    let (set, dom) = (&weight.args[0], weight.args[0].ty.dom()?);
    let mut reader = Reader { x, left, sides: [None, None], owns: Vec::new() };
    let shape = reader.read(&set.substitute_all(&defined)).filter(|_| reader.owns.len() <= 1)?;
    let [Some((before, b, brought)), Some((_, a, awaited))] = reader.sides else { return None };
    let (rivals, needed) = if data.is_symbolic() {
        let mut inputs = vec![
            Input::Bits(brought, Input::rows([&b])),
            Input::Bits(awaited, Input::rows([&a])),
            Input::each(&rate, x),
        ];
        let shape = staged(&shape, x, &mut inputs);
        data.stage(
            &format!("let [rivals, needed] = covering::rivals(&order, &{shape}, &{{0}}, &{{1}}, &{{2}});"),
            inputs,
        );
        let rivals = data.stage_table("rivals", &[pool.dom], left.ty, "rivals", vec![]);
        (rivals, data.stage_table("needed", &[pool.dom; 2], set.ty, "needed", vec![]))
    } else {
        covering::is_small(size, data.size(dom)).then_some(())?;
        let (brought, awaited) = (data.bits(&brought, &[(&b, size)])?, data.bits(&awaited, &[(&a, size)])?);
        let (shape, rates) = (sets(&shape, data, (x, size))?, data.numbers(&rate, &[(x, size)])?);
        let [rivals, needed] = covering::rivals(order, &shape, &brought, &awaited, &rates);
        (rivals.iter().any(|&word| word != 0) || !data.known).then_some(())?;
        (data.add_sets("rivals", &[pool.dom], pool.dom, rivals), data.add_sets("needed", &[pool.dom; 2], dom, needed))
    };
    let before = defined.iter().find(|(_, definition)| definition.same(&before)).map_or(before, |(var, _)| var.term());
    let (t, among) = (Var::new("rival", x.ty), left.term().inter(&data.lookup(rivals, &[x.term()])));
    let rule = Term::over(Reduce::All, &t, &among, &!&data.lookup(needed, &[x.term(), t.term()]).within(&before));
    let statement =
        "An element does not come next while another is left whose set covers its own, and is no greater now.";
    let conclusion = format!("the inclusions in {} are checked on the data", data.signature.brief(set));
    let fact = Fact::new(Rule::Covering, statement).by(laws::EITHER_WAY, set.span, conclusion, premises);
    derivation.facts.push(fact);
    derivation.move_rule = Some(rule);
    Some(())
}
