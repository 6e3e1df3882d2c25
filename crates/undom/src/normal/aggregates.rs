//! Laws on aggregates. They turn a filter that picks the result's members into an aggregate over the
//! result, take pairs by their later element, and ask a set only about the members that matter.

use super::Rewriter;
use super::conditions::hinge;
use super::terms::Rewritten;
use crate::prover::{Ranges, can_fail, laws};
use crate::spec::Shape;
use crate::term::{Op, Reduce, Term, Type, Var};

/// A set is asked about member by member if it has at most so many.
const MOST_ASKED: usize = 8;
/// The same for a route, which would otherwise remember all its edges.
const MOST_STOPS: usize = 64;

/// `how(body for var in over if filter)`, taken apart.
struct Aggregate<'a> {
    whole: &'a Term,
    how: Reduce,
    var: &'a Var,
    over: &'a Term,
    filter: &'a Term,
    body: &'a Term,
}

impl Aggregate<'_> {
    fn with(&self, over: &Term, filter: &Term, body: &Term) -> Term {
        Term::reduce(self.how, self.var, over, filter, body)
    }

    fn unit(&self) -> Term {
        self.how.unit(self.whole.ty)
    }

    /// The term for one element.
    fn at(&self, element: &Term) -> Term {
        self.filter.choose(self.body, &self.unit()).substitute(self.var, element)
    }
}

impl Rewriter<'_> {
    /// The first of these laws that applies, if the term is an aggregate.
    pub(super) fn on_aggregate(&self, term: &Term) -> Rewritten {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let aggregate = Aggregate { whole: term, how: *how, var, over, filter, body };
        let by_range = (self.conditions_to_filter(&aggregate))
            .or_else(|| self.over_built_set(&aggregate))
            .or_else(|| self.filter_to_range(&aggregate))
            .or_else(|| self.one_point(&aggregate))
            .or_else(|| self.over_route(&aggregate))
            .or_else(|| self.own_element(&aggregate))
            .or_else(|| self.over_the_rest(&aggregate));
        by_range.map(|next| (laws::RANGE, next)).or_else(|| self.on_pairs(&aggregate)).or_else(|| {
            let penalty = hinge(&filter.choose(body, &aggregate.unit())).filter(|_| *how == Reduce::Sum)?;
            Some((laws::CASES, aggregate.with(over, &Term::bool(true), &penalty)))
        })
    }

    /// The set of a test `var in set`, if it is the result's members or one side of an element.
    fn part_of_result<'t>(&self, test: &'t Term, var: &Var) -> Option<&'t Term> {
        let [member, set] = test.args_of(Op::In)?;
        let is_part = match (&set.op, set.args.as_slice()) {
            (Op::Var(_) | Op::Members | Op::Before | Op::After, _) => self.reads(set),
            _ => side_with_element(set).is_some(),
        };
        (member.is_var(var) && is_part && !set.mentions(var)).then_some(set)
    }

    /// `if c then e else 0` and `c or d` under an aggregate say which terms count.
    fn conditions_to_filter(&self, aggregate: &Aggregate) -> Option<Term> {
        let &Aggregate { how, var, over, filter, body, .. } = aggregate;
        let picks = |test: &Term| over.is_closed() && self.part_of_result(test, var).is_some();
        if let Some([test, each, none]) = body.args_of(Op::If) {
            let counts = *none == aggregate.unit() && test.conjuncts().iter().any(picks);
            return counts.then(|| aggregate.with(over, &filter.and(test), each));
        }
        let (join, turned): (_, fn(&Term) -> Term) = match how {
            Reduce::All if self.reads(body) => (Op::Or, |part| !part),
            Reduce::Any if self.reads(body) => (Op::And, Term::clone),
            _ => return None,
        };
        let is_test = |part: &Term| picks(&turned(part)) || (!self.reads(part) && !can_fail(part));
        let (tests, rest): (Vec<_>, Vec<_>) = body.operands(&join).into_iter().partition(is_test);
        let rest = rest.into_iter().reduce(|a, b| a.with(join.clone(), &b)).filter(|_| !tests.is_empty())?;
        Some(aggregate.with(over, &tests.iter().fold(filter.clone(), |filter, test| filter.and(&turned(test))), &rest))
    }

    /// The collection and the test of `{y for y in over if test}`, the test being put to `x`, if the result has a say in it.
    pub(super) fn built(&self, set: &Term, x: &Term) -> Option<(Term, Term)> {
        let (Op::Reduce(Reduce::Union, y), [over, test, member]) = (&set.op, set.args.as_slice()) else { return None };
        let is_plain =
            *member == y.term().single() && matches!(y.ty, Type::Row(_)) && !matches!(self.shape, Shape::Route { .. });
        (is_plain && self.reads(set)).then(|| (over.clone(), test.substitute(y, x)))
    }

    /// An aggregate over such a set is one over its collection, with its test.
    fn over_built_set(&self, aggregate: &Aggregate) -> Option<Term> {
        let (over, test) = self.built(aggregate.over, &aggregate.var.term())?;
        (over.ty.is_set() || self.may_reorder(aggregate.whole))
            .then(|| aggregate.with(&over, &test.and(aggregate.filter), aggregate.body))
    }

    /// `for x in rows if x in z` is `for x in z`.
    fn filter_to_range(&self, aggregate: &Aggregate) -> Option<Term> {
        let &Aggregate { var, over, filter, body, .. } = aggregate;
        let mut tests = filter.conjuncts();
        let (at, set) = (0..tests.len()).find_map(|at| Some((at, self.part_of_result(&tests[at], var)?.clone())))?;
        let is_route = matches!(self.shape, Shape::Route { .. });
        let within = if over.is_closed() && over.ty.is_set() {
            var.term().is_in(over)
        } else if *over == self.z() && !is_route && !crate::rounding::regroups(aggregate.whole) {
            Term::bool(true)
        } else {
            return None;
        };
        tests.remove(at);
        Some(aggregate.with(&set, &within.and(&Term::all(&tests)), body))
    }

    /// `for x in z if x == e` has one term at most.
    fn one_point(&self, aggregate: &Aggregate) -> Option<Term> {
        let &Aggregate { var, over, filter, .. } = aggregate;
        let point = filter.conjuncts().into_iter().find_map(|test| match test.args_of(Op::Eq)? {
            [own, other] | [other, own] if own.is_var(var) && !other.mentions(var) && !can_fail(other) => {
                Some(other.clone())
            }
            _ => None,
        });
        let point = point.filter(|_| over.ty.is_set() && (*over == self.z() || over.op == Op::Everything))?;
        Some(point.is_in(over).choose(&aggregate.at(&point), &aggregate.unit()))
    }

    /// The edges of a route as a set are its edges in turn, unless one could count twice or be turned round.
    fn over_route(&self, aggregate: &Aggregate) -> Option<Term> {
        let &Aggregate { whole, how, over, filter, body, .. } = aggregate;
        if let Some(of) = self.permuted().filter(|_| how == Reduce::Sum && *over == self.z()) {
            return (filter.is_true() && body.op == Op::Int(1)).then(|| of.count());
        }
        let (Shape::Route { simple, graph, .. }, [route]) = (self.shape, over.args_of(Op::Members)?) else {
            return None;
        };
        let counts_once = *simple || !matches!(how, Reduce::Sum | Reduce::Product);
        (*route == self.z() && counts_once && !graph.tells_direction(whole) && self.may_reorder(whole))
            .then(|| aggregate.with(route, filter, body))
    }

    /// `before(x) | {x}` is `before(x)`, and one more term.
    fn own_element(&self, aggregate: &Aggregate) -> Option<Term> {
        let (side, element) = side_with_element(aggregate.over).filter(|_| self.may_reorder(aggregate.whole))?;
        Some(aggregate.at(element).with(aggregate.how.op(), &aggregate.with(side, aggregate.filter, aggregate.body)))
    }

    /// The rows that a subset leaves out: their sum is the total, less that of those which it takes.
    fn over_the_rest(&self, aggregate: &Aggregate) -> Option<Term> {
        let &Aggregate { whole, how, var, over, filter, body } = aggregate;
        let left_out =
            self.result.ty.is_set().then(|| !&var.term().is_in(&self.z())).filter(|_| over.ty == self.result.ty)?;
        if let Some([all, z]) = over.args_of(Op::Diff) {
            let is_rest = all.is_closed() && *z == self.z();
            return is_rest.then(|| aggregate.with(all, &left_out.and(filter), body));
        }
        let mut tests = filter.conjuncts();
        tests.remove(tests.iter().position(|test| *test == left_out)?);
        let rest = Term::all(&tests);
        if how == Reduce::Union && rest.is_true() && *body == var.term().single() {
            return Some(over.minus(&self.z()));
        }
        let total = aggregate.with(over, &rest, body);
        let ranges = Ranges::new(self.data);
        let is_exact = || whole.ty == Type::Int && ranges.of(&total).is_modest() && ranges.is_total(&total);
        (how == Reduce::Sum && total.is_closed() && is_exact())
            .then(|| &total - &aggregate.with(&self.z(), &var.term().is_in(over).and(&rest), body))
    }

    /// Pairs in an order are taken by their later element, for which the earlier ones are a running value.
    fn on_pairs(&self, aggregate: &Aggregate) -> Rewritten {
        let &Aggregate { whole, how, var, over, filter, body } = aggregate;
        if over.op == Op::Before {
            return Some((laws::EXTREME, whole.as_limit_on_extreme().filter(|_| !body.only(&[var]))?));
        }
        let (Op::Reduce(inner, later), [side, tests, each]) = (&body.op, body.args.as_slice()) else {
            return self.asked_members(how, var, over, filter, body);
        };
        if let Some(limit) = self.in_row_order(aggregate) {
            return Some((laws::EXTREME, limit));
        }
        let is_sequence = matches!(self.shape, Shape::Permutation(_) | Shape::Sequence(_)) && *over == self.z();
        let beside = |op, element: &Var| {
            Term::raw(op, Type::set_of(var.ty.dom().expect("a row")), vec![self.z(), element.term()])
        };
        if !is_sequence || *inner != how || crate::rounding::regroups(whole) || self.reads(each) {
            return None;
        }
        let mut tests = filter.and(tests).conjuncts();
        if *side != beside(Op::After, var) {
            let earlier = var.term().is_in(&beside(Op::Before, later));
            tests.remove(tests.iter().position(|test| *test == earlier).filter(|_| side == over)?);
        }
        let earlier = Term::reduce(how, var, &beside(Op::Before, later), &Term::all(&tests), each);
        Some((laws::REGROUPING, Term::over(how, later, over, &earlier)))
    }

    /// `all(f(a) < g(b) for a in z for b in z if a < b)` compares each `b` with the extreme of the rows ahead of it.
    fn in_row_order(&self, aggregate: &Aggregate) -> Option<Term> {
        let &Aggregate { how, var, over, filter, body, .. } = aggregate;
        let (Op::Reduce(Reduce::All, other), [again, order, each]) = (&body.op, body.args.as_slice()) else {
            return None;
        };
        if how != Reduce::All || !over.ty.is_set() || *over != self.z() || again != over || !filter.is_true() {
            return None;
        }
        let is_ahead = |(early, late): &(&Var, &Var)| *order == early.term().position().lt(&late.term().position());
        let (early, late) = [(var, other), (other, var)].into_iter().find(is_ahead)?;
        let limit = Term::over(Reduce::All, early, over, each).as_limit_on_extreme()?;
        let ahead = |side: &Term| {
            if self.reads(side) {
                side.rebuild(vec![over.clone(), order.clone(), side.args[2].clone()])
            } else {
                side.clone()
            }
        };
        (!self.reads(each))
            .then(|| Term::over(Reduce::All, late, over, &limit.rebuild(limit.args.iter().map(ahead).collect())))
    }

    /// A question about each of a few fixed members of a union is so many questions.
    pub(super) fn asked_members(&self, how: Reduce, var: &Var, over: &Term, filter: &Term, body: &Term) -> Rewritten {
        let [member, set] = body.args_of(Op::Not).map_or(body, |[test]| test).args_of(Op::In)?;
        let is_about_union = member.is_var(var) && self.members_asked(member, set).is_some() && over.is_closed();
        if !is_about_union || !filter.is_true() || !matches!(how, Reduce::All | Reduce::Any) {
            return None;
        }
        let most = if matches!(self.shape, Shape::Route { .. }) { MOST_STOPS } else { MOST_ASKED };
        let members = self.data.shows(|| self.data.value(over).ok()).filter(|set| set.items().len() <= most)?;
        let each = members.items().iter().map(|&member| body.substitute(var, &Term::number(member, var.ty)));
        Some((laws::UNROLLING, each.fold(how.unit(Type::Bool), |all, one| all.with(how.op(), &one))))
    }

    /// Whether a row is in a union over the result, as a question about each of its elements.
    pub(super) fn members_asked(&self, row: &Term, set: &Term) -> Option<Term> {
        match (&set.op, set.args.as_slice()) {
            (Op::Nodes, [edges]) if *edges == self.z() || edges.args_of(Op::Members) == Some(&[self.z()]) => {
                let dom = edges.ty.dom()?;
                let (graph, edge) = (self.data.signature.graph(dom)?, Var::new("e", Type::Row(dom)));
                let is_end = |end| self.data.lookup(end, &[edge.term()]).equals(row);
                Some(Term::over(Reduce::Any, &edge, &self.z(), &is_end(graph.from).or(&is_end(graph.to))))
            }
            (Op::Reduce(Reduce::Union, var), [over, filter, body]) if *over == self.z() => {
                Some(Term::reduce(Reduce::Any, var, over, filter, &row.is_in(body)))
            }
            _ => None,
        }
    }
}

/// The side and the element of `before(x) | {x}` or `after(x) | {x}`, of a result that holds no row twice.
pub(super) fn side_with_element(set: &Term) -> Option<(&Term, &Term)> {
    match set.args_of(Op::Union)? {
        [side, own] | [own, side] if matches!(side.op, Op::Before | Op::After) && *own == side.args[1].single() => {
            Some((side, &side.args[1]))
        }
        _ => None,
    }
}
