//! The split of the subsets around one, where the exchange argument holds: each part keeps its first few elements and
//! lacks the next, or has them all and one more.
//!
//! Elements that are forced or barred leave the argument standing. Where the cost is a sum, the best subset without an
//! element is at most one exchange away, which gives the bound. For spanning trees it is exact, as in Gabow's algorithm.

use super::lawler::Splitter;
use super::{Ranked, Run, is_among};
use crate::data::Data;
use crate::derive::greedy::{Acceptance, Choice};
use crate::graphs::replacements::replacements;
use crate::number::Number;
use crate::numeric::sums::are_modest;
use crate::plan::Algorithm;
use crate::spec::{Shape, Unknown};
use crate::term::{Graph, Op, Reduce, Term, Type, Var};

pub(super) struct Exchanges<'a> {
    run: &'a Run<'a>,
    subset: &'a Var,
    element: Var,
    /// The elements that are allowed, in order of their weights if they have any.
    allowed: Vec<usize>,
    /// What each adds to a cost that is minimised.
    weights: Option<Vec<f64>>,
    forest: Option<Graph>,
    /// Whether all solutions have the same size.
    is_fixed: bool,
}

#[derive(Clone, Default)]
pub(super) struct Part {
    forced: Vec<u32>,
    barred: Vec<u32>,
}

/// A part, and the elements that it leaves open: first those that its best solution has.
pub(super) struct Family {
    part: Part,
    open: Vec<u32>,
    taken: usize,
}

impl<'a> Exchanges<'a> {
    pub fn new(run: &'a Run<'a>) -> Option<Self> {
        let Unknown::Result { var: subset, shape: Shape::Subset(_), .. } = &run.spec.unknown else { return None };
        let (plan, data) = run.plan(None)?;
        let Algorithm::Greedy(strategy) = plan.algorithm else { return None };
        let (element, admitted, forest, is_fixed) = match strategy.choice {
            _ if !strategy.restores.is_empty() => return None,
            Choice::AcrossCut(cut) => (cut.edge, cut.admitted, Some(cut.arcs.graph), true),
            Choice::LeastKey(scan) => {
                let Acceptance::Independent(matroid) = &scan.acceptance else { return None };
                let is_fixed = (matroid.acyclic && matroid.spanning)
                    || matroid.size.0.is_some_and(|least| matroid.size.1 == Some(least));
                let admitted = scan.element.term().is_in(&scan.among).and(&scan.admitted);
                (scan.element, admitted, matroid.graph.filter(|_| matroid.acyclic), is_fixed)
            }
            _ => return None,
        };
        let rows = [(&element, data.size(element.ty.dom()?))];
        let is_allowed = data.numbers(&admitted, &rows)?;
        let mut allowed: Vec<_> = (0..is_allowed.len()).filter(|&row| is_allowed[row] != 0.0).collect();
        let weights = weight(&run.spec.cost.simplified(), subset, &element)
            .and_then(|weight| data.numbers(&if run.spec.maximize { -&weight } else { weight }, &rows))
            .filter(|weights| are_modest(weights));
        weights.iter().for_each(|weights| allowed.sort_by(|&a, &b| weights[a].total_cmp(&weights[b])));
        Some(Exchanges { run, subset, element, allowed, weights, forest, is_fixed })
    }

    /// For each open element, the least that the cost rises by if it goes out or comes in: infinite if it cannot.
    fn rises(&self, family: &Family, best: &[i64], weights: &[f64]) -> Option<Vec<f64>> {
        let (taken, others) = family.open.split_at(family.taken);
        let weight = |row: Option<usize>| row.map_or(f64::INFINITY, |row| weights[row]);
        let in_order = || others.iter().map(|&row| row as usize);
        let replaced = match self.forest {
            Some(graph) => Some(replacements(self.run.data.edges(graph), best, in_order())?),
            None => None,
        };
        let anywhere = weight(replaced.as_ref().map_or(in_order().next(), |found| found.joining));
        let in_its_place = anywhere.min(if self.is_fixed { f64::INFINITY } else { 0.0 });
        let out = taken.iter().map(|&row| {
            in_its_place.min(weight(replaced.as_ref().and_then(|found| found.of[row as usize]))) - weights[row as usize]
        });
        // One that helps has been left out because it does not fit.
        let more = in_order().map(|row| if self.is_fixed || weights[row] < 0.0 { f64::INFINITY } else { weights[row] });
        Some(out.chain(more).collect())
    }
}

/// An element's term, if the cost is a sum of them.
fn weight(cost: &Term, subset: &Var, element: &Var) -> Option<Term> {
    let (Op::Reduce(Reduce::Sum, var), [over, filter, body]) = (&cost.op, cost.args.as_slice()) else { return None };
    let each = filter.choose(body, &Term::number(0, cost.ty));
    (over.is_var(subset) && each.only(&[var])).then(|| each.substitute(var, &element.term()))
}

impl Splitter for Exchanges<'_> {
    type Part = Part;
    type Family = Family;

    fn split(&self, part: Part, (cost, best): &Ranked) -> (Family, Vec<(usize, Option<Number>)>) {
        let (best, size) = (best.values()[0].items(), self.element.ty.dom().map_or(0, |dom| self.run.data.size(dom)));
        let (mut is_open, mut is_taken) = (vec![true; size], vec![false; size]);
        part.forced.iter().chain(&part.barred).for_each(|&row| is_open[row as usize] = false);
        best.iter().for_each(|&row| is_taken[row as usize] = true);
        let open = self.allowed.iter().filter(|&&row| is_open[row]).map(|&row| row as u32);
        let (taken, others): (Vec<_>, Vec<_>) = open.partition(|&row| is_taken[row as usize]);
        let mut family = Family { part, taken: taken.len(), open: [taken, others].concat() };
        let rises = self.weights.as_ref().and_then(|weights| self.rises(&family, best, weights));
        family.open.truncate(if self.is_fixed { family.taken } else { usize::MAX });
        let Some(rises) = rises else {
            let members = (0..family.open.len()).map(|member| (member, None)).collect();
            return (family, members);
        };
        let bound = |rise: f64| match (
            cost.as_f64() + if self.run.spec.maximize { -rise } else { rise },
            self.run.spec.cost.ty,
        ) {
            (whole, Type::Int) => Number::Int(whole as i64),
            (real, _) => Number::Real(real),
        };
        let members = rises.into_iter().enumerate().filter(|(_, rise)| rise.is_finite());
        (family, members.map(|(member, rise)| (member, Some(bound(rise)))).collect())
    }

    fn member(&self, Family { part, open, taken }: &Family, number: usize) -> Part {
        let (mut part, (kept, left_out)) = (part.clone(), open[..number].split_at(number.min(*taken)));
        part.forced.extend(kept);
        part.barred.extend(left_out);
        if number < *taken { &mut part.barred } else { &mut part.forced }.push(open[number]);
        part
    }

    fn requirements(&self, Part { forced, barred }: &Part, data: &mut Data) -> Vec<Term> {
        let (element, subset) = (Var::new("x", self.element.ty), self.subset.term());
        let all = Term::everything(element.ty.dom().expect("a row"));
        let [is_forced, is_barred] = [("is_forced", forced), ("is_barred", barred)]
            .map(|(name, rows)| is_among(data, name, rows.iter().map(|&row| row as usize), &element));
        vec![
            Term::over(Reduce::All, &element, &subset, &!&is_barred),
            Term::reduce(Reduce::All, &element, &all, &is_forced, &element.term().is_in(&subset)),
        ]
    }
}
