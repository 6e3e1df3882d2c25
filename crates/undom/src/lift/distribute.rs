//! The distributive laws, which turn a term about the whole result into running values.

use super::forgetting::Forgetting;
use crate::data::Data;
use crate::diagnostic::Span;
use crate::prover::laws::{self, Law};
use crate::prover::{Fact, Obstacle};
use crate::rounding;
use crate::rules::Rule;
use crate::shapes::{Builder, Running};
use crate::spec::Shape;
use crate::term::{Op, Reduce, Term, Type, Var};

pub(crate) struct Lifter<'a> {
    pub builder: Builder,
    pub data: &'a mut Data,
    pub running: Vec<Running>,
    /// Each term that has been lifted, and the variables that stand for it.
    known: Vec<(Term, Vec<Term>)>,
    pub fact: Fact,
    /// Where the spec reads the result in a way that has no law.
    pub unlifted: Vec<Span>,
    enabled: bool,
    /// Whether reals must be added in the evaluator's own order, as a comparison reads them.
    pub exact: bool,
    /// How many more terms may be written out.
    pub budget: usize,
    pub(super) forgetting: Forgetting,
    /// What has been lifted only at the price of a large state.
    pub obstacles: Vec<Obstacle>,
    /// The variables that have their values before this result is begun, such as the results ahead of it.
    pub earlier: Vec<Var>,
}

impl<'a> Lifter<'a> {
    pub fn new(builder: Builder, data: &'a mut Data, enabled: bool) -> Self {
        // A walk has no longest length, so it cannot be remembered whole.
        let enabled = enabled || matches!(builder.shape, Shape::Route { simple: false, .. });
        let fact = Fact::new(Rule::Lifting, format!("Running values take the place of `{}`.", builder.result.name));
        Lifter {
            builder,
            data,
            running: vec![],
            known: vec![],
            fact,
            unlifted: vec![],
            enabled,
            exact: true,
            budget: 2048,
            forgetting: Forgetting::Off,
            obstacles: Vec::new(),
            earlier: Vec::new(),
        }
    }

    pub fn requirement(&mut self, condition: &Term) -> Vec<Term> {
        self.exactly(condition).conjuncts()
    }

    /// The value of a term at the goal, to the last digit.
    pub fn exactly(&mut self, term: &Term) -> Term {
        self.exact = true;
        if self.reads(term) { self.lift(&self.constant_parts(term)) } else { term.clone() }
    }

    pub fn cost(&mut self, cost: &Term) -> Term {
        self.exact = rounding::amplifies_sums(cost, &self.builder.result);
        self.lift(&self.constant_parts(cost)).at(cost.span)
    }

    pub fn z(&self) -> Term {
        self.builder.result.term()
    }

    pub fn reads(&self, term: &Term) -> bool {
        term.mentions(&self.builder.result)
    }

    /// The members of a permutation are known before it is.
    fn constant_parts(&self, term: &Term) -> Term {
        match &self.builder.shape {
            Shape::Permutation(of) => term.replace(&self.z().unary(Op::Members, of.ty), of),
            _ => term.clone(),
        }
    }

    /// The value of a term at the goal.
    pub fn lift(&mut self, term: &Term) -> Term {
        if !self.reads(term) {
            return term.clone();
        }
        if self.enabled
            && term.free.iter().all(|var| *var == self.builder.result || self.earlier.contains(var))
            && let Some(lifted) = self.attempt(|lifter| lifter.by_law(term))
        {
            return lifted.at(term.span);
        }
        if term.args.iter().any(|arg| arg.is_var(&self.builder.result)) && !self.unlifted.contains(&term.span) {
            self.unlifted.push(term.span);
        }
        if term.args.is_empty() {
            return self.whole();
        }
        let args = term.args.iter().map(|arg| self.lift(arg)).collect();
        term.rebuild(args)
    }

    /// Runs `law`, and takes back all that it did if it fails.
    pub fn attempt(&mut self, law: impl FnOnce(&mut Self) -> Option<Term>) -> Option<Term> {
        let lengths = (self.running.len(), self.known.len(), self.fact.steps.len(), self.unlifted.len());
        let (commutes, obstacles) = (self.builder.commutes, self.obstacles.len());
        let lifted = law(self);
        if lifted.is_none() {
            self.running.drain(lengths.0..).for_each(|running| self.builder.release(&running.var));
            self.known.truncate(lengths.1);
            self.fact.steps.truncate(lengths.2);
            self.unlifted.truncate(lengths.3);
            self.obstacles.truncate(obstacles);
            self.builder.commutes = commutes;
        }
        lifted
    }

    fn recall(&self, term: &Term) -> Option<&[Term]> {
        self.known.iter().find(|(known, _)| known.same(term)).map(|(_, vars)| vars.as_slice())
    }

    /// The running value that stands for `term`.
    pub fn run(&mut self, law: Law, term: &Term, name: &str, initial: Term, next: impl FnOnce(&Term) -> Term) -> Term {
        if let Some([var]) = self.recall(term) {
            return var.clone();
        }
        let var = self.builder.fresh(name, term.ty);
        let next = next(&var.term()).at(term.span);
        let conclusion = format!("`{}` is {} so far", var.name, self.data.signature.brief(term));
        self.fact.step(law, term.span, conclusion, Vec::new());
        self.known.push((term.clone(), vec![var.term()]));
        self.running.push(Running { var: var.clone(), initial, next });
        var.term()
    }

    /// The partial result itself.
    pub fn whole(&mut self) -> Term {
        let (z, builder) = (self.z(), self.builder.clone());
        self.run(laws::DISTRIBUTION, &z, &builder.result.name, Term::empty(z.ty), |whole| builder.extended(whole))
    }

    /// The set of the elements that an ordered result has so far.
    fn members(&mut self) -> Term {
        let (x, ty) = (self.builder.element.term(), Type::set_of(self.builder.dom));
        match &self.builder.shape {
            Shape::Permutation(of) => of.minus(&self.builder.progress.term()),
            _ => {
                let members = self.z().unary(Op::Members, ty);
                self.run(laws::DISTRIBUTION, &members, "taken", Term::empty(ty), |taken| taken.union(&x.single()))
            }
        }
    }

    fn by_law(&mut self, term: &Term) -> Option<Term> {
        let (z, x) = (self.z(), self.builder.element.term());
        let member = |set: &Term| set.ty.element().map(|ty| Var::new("x", ty));
        let over = |how, var: &Var, set: &Term, body: Term| Term::over(how, var, set, &body).at(term.span);
        let equivalent = match (&term.op, term.args.as_slice()) {
            // That an earlier result shares nothing with this one is a test of each element.
            (Op::Reduce(Reduce::All, var), [earlier, filter, body])
                if !earlier.is_closed()
                    && !self.reads(earlier)
                    && filter.is_true()
                    && let Some([test]) = body.args_of(Op::Not)
                    && let Some([row, own]) = test.args_of(Op::In)
                    && row.is_var(var)
                    && (*own == z || own.args_of(Op::Members).is_some_and(|[of]| *of == z)) =>
            {
                let others = if earlier.ty.is_set() { earlier.clone() } else { earlier.unary(Op::Members, own.ty) };
                over(Reduce::All, var, &z, !&row.is_in(&others))
            }
            (Op::Reduce(..), _) => {
                let is_own = term.only(&[&self.builder.result]) && self.builder.shape.is_closed();
                return (self.attempt(|lifter| lifter.aggregate(term)))
                    .or_else(|| self.attempt(|lifter| lifter.forget(term)))
                    .or_else(|| self.attempt(|lifter| is_own.then(|| lifter.regroup(term))?))
                    .or_else(|| self.unroll(term));
            }
            (Op::Fold(..), _) => return self.fold(term),
            (Op::Members, _) => return (term.args[0] == z).then(|| self.members()),
            (Op::Apply, [map, row]) if *map == z && row.is_closed() => {
                let (Shape::Map { from, to }, value) = (&self.builder.shape, self.builder.value.term()) else {
                    return None;
                };
                self.data.value(&row.is_in(from)).ok().filter(|mapped| mapped.is_true())?;
                let first = Term::number(*self.data.value(to).ok()?.items().first()?, term.ty);
                let now = self.builder.taken.term().and(&x.equals(row));
                return Some(self.run(laws::DISTRIBUTION, term, "value", first, |old| now.choose(&value, old)));
            }
            (Op::Before | Op::After, [sequence, row]) if *sequence == z && row.is_closed() => {
                let then = self.local(&term.rebuild(vec![z, x.clone()]))?;
                let empty = Term::empty(term.ty);
                return Some(
                    self.run(laws::DISTRIBUTION, term, "beside", empty, |old| x.equals(row).choose(&then, old)),
                );
            }
            (Op::Nth, [sequence, index]) if *sequence == z => {
                let Shape::Permutation(of) = &self.builder.shape else { return None };
                let any = Term::number(*self.data.value(of).ok()?.items().first()?, term.ty);
                let (index, left) = (index.literal()? as i64, self.builder.progress.term());
                let size = self.data.value(&of.count()).ok()?.word();
                let to_come = Some(if index < 0 { -index } else { size - index }).filter(|n| (1..=size).contains(n))?;
                let now = if index == -1 { Term::bool(true) } else { left.count().equals(&Term::int(to_come)) };
                return Some(self.run(laws::DISTRIBUTION, term, "element", any, |old| now.choose(&x, old)));
            }
            (Op::Size, [set]) => over(Reduce::Sum, &member(set)?, set, Term::int(1)),
            (Op::In, [row, set]) if row.is_closed() => {
                let var = member(set)?;
                over(Reduce::Any, &var, set, var.term().equals(row))
            }
            (Op::Subset, [part, set]) => {
                let var = member(set)?;
                over(Reduce::All, &var, part, var.term().is_in(set))
            }
            (Op::Eq, [a, b]) if a.ty.is_set() => a.within(b).and(&b.within(a)),
            (Op::Nodes, [edges]) => {
                let (var, graph) = (member(edges)?, self.data.signature.graph(edges.ty.dom()?)?);
                let end = |end| self.data.lookup(end, &[var.term()]).single();
                over(Reduce::Union, &var, edges, end(graph.from).union(&end(graph.to)))
            }
            // A limit on the greatest term is a limit on each, and needs no memory.
            (Op::Le, [a, b]) => match (&a.op, &b.op) {
                (Op::Reduce(Reduce::Max, var), _) if b.is_closed() => {
                    Term::reduce(Reduce::All, var, &a.args[0], &a.args[1], &a.args[2].le(b).at(term.span))
                }
                (_, Op::Reduce(Reduce::Min, var)) if a.is_closed() => {
                    Term::reduce(Reduce::All, var, &b.args[0], &b.args[1], &a.le(&b.args[2]).at(term.span))
                }
                _ => return None,
            },
            _ => return None,
        };
        self.without_whole(&equivalent.at(term.span))
    }

    /// Lifts a term, if all of it has laws.
    pub fn without_whole(&mut self, term: &Term) -> Option<Term> {
        let unlifted = std::mem::take(&mut self.unlifted);
        let lifted = self.lift(term);
        let failed = !std::mem::replace(&mut self.unlifted, unlifted).is_empty();
        (!failed).then_some(lifted)
    }

    /// Whether a move's element belongs to `over`, if the moves pass through all that does.
    /// With `in_order`, they must also pass through it in the evaluator's order.
    pub(super) fn passes(&mut self, over: &Term, in_order: bool) -> Option<Term> {
        let x = self.builder.element.term();
        if over.ty.dom() != Some(self.builder.dom) {
            return None;
        }
        if self.builder.by_rows() {
            self.builder.commutes &= !in_order;
            if matches!(&self.builder.shape, Shape::Map { from, .. } if from.same(over)) {
                return Some(self.builder.taken.term());
            }
            return over.ty.is_set().then(|| self.local(&x.is_in(over)))?;
        }
        let repeats = matches!(self.builder.shape, Shape::Route { .. });
        match (&self.builder.shape, &over.op, over.args.as_slice()) {
            _ if *over == self.z() => Some(Term::bool(true)),
            _ if in_order || repeats => None,
            (Shape::Permutation(of), ..) if of.same(over) => Some(Term::bool(true)),
            (_, Op::Members, [z]) if *z == self.z() => Some(Term::bool(true)),
            (_, Op::Inter, [a, b] | [b, a]) if b.is_closed() => Some(self.passes(a, false)?.and(&x.is_in(b))),
            (_, Op::Diff, [a, b]) if b.is_closed() => Some(self.passes(a, false)?.and(&!&x.is_in(b))),
            _ => None,
        }
    }

    /// Whether the order of an aggregate's terms can change its value where that matters.
    pub fn order_matters(&self, aggregate: &Term) -> bool {
        // A product that has underflowed stays zero, so its order always counts.
        rounding::regroups(aggregate) && (self.exact || matches!(aggregate.op, Op::Reduce(Reduce::Product, _)))
    }

    /// The running value of an aggregate whose terms each read one element of the result.
    pub(super) fn aggregate(&mut self, term: &Term) -> Option<Term> {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let passes = self.passes(over, self.order_matters(term))?;
        let x = self.builder.element.term();
        let applies = passes.and(&self.local(&filter.substitute(var, &x))?);
        let more = self.local(&body.substitute(var, &x))?;
        self.accumulate(laws::DISTRIBUTION, term, &applies.choose(&more.at(body.span), &how.unit(term.ty)))
    }

    /// The running value of an aggregate to which each move contributes `more`.
    pub fn accumulate(&mut self, law: Law, term: &Term, more: &Term) -> Option<Term> {
        let Op::Reduce(how, _) = term.op else { return None };
        if term.ty == Type::Set(crate::term::Member::Int) {
            return None;
        }
        let body = &term.args[2];
        let name = match (&body.op, how) {
            (Op::Lookup(table), _) => self.data.signature.table(*table).name.clone(),
            (_, Reduce::Sum) if body.is(1.0) => "count".to_owned(),
            _ => ["total", "product_of", "least", "greatest", "all_hold", "one_holds", "covered"][how as usize]
                .to_owned(),
        };
        Some(self.run(law, term, &name, how.unit(term.ty), |total| total.with(how.op(), more)))
    }

    fn fold(&mut self, term: &Term) -> Option<Term> {
        let Op::Fold(fold, pick) = &term.op else { return None };
        let count = fold.vars.len();
        let mut args = term.args.clone();
        let guard = std::mem::replace(&mut args[1], Term::bool(true));
        let key = Term::raw(Op::Fold(fold.clone(), None), Type::Bool, args.clone());
        let passes = self.passes(&args[0], true)?;
        let x = self.builder.element.term();
        let renamed = |vars: &[Term]| {
            let values = fold.vars.iter().cloned().zip(vars.iter().cloned());
            values.chain([(fold.element.clone(), x.clone())]).collect::<Vec<_>>()
        };
        if self.recall(&key).is_none() {
            let unpackable =
                fold.vars.iter().any(|var| matches!(var.ty, Type::Set(member) if member.ty() == Type::Int));
            if unpackable || args[2..2 + count].iter().any(|first| self.reads(first)) {
                return None;
            }
            let vars: Vec<_> = fold.vars.iter().map(|var| self.builder.fresh(&var.name, var.ty)).collect();
            let terms: Vec<_> = vars.iter().map(Var::term).collect();
            for (i, var) in vars.into_iter().enumerate() {
                let next = self.local(&args[2 + count + i].substitute_all(&renamed(&terms)))?;
                let next = passes.choose(&next, &var.term());
                self.fact.step(laws::DISTRIBUTION, term.span, format!("`{}` runs along as it is", var.name), vec![]);
                self.running.push(Running { var, initial: args[2 + i].clone(), next });
            }
            self.known.push((key.clone(), terms));
        }
        let vars = self.recall(&key)?.to_vec();
        if let Some(i) = pick {
            return Some(vars[*i].clone());
        }
        let allowed = passes.choose(&self.local(&guard.substitute_all(&renamed(&vars)))?, &Term::bool(true));
        let var = self.builder.fresh("allowed", Type::Bool);
        let next = var.term().and(&allowed);
        self.running.push(Running { var: var.clone(), initial: Term::bool(true), next });
        Some(var.term())
    }

    /// A term about the result and the move's element, from what is known when the move is made.
    pub fn local(&mut self, term: &Term) -> Option<Term> {
        if !self.reads(term) {
            return Some(term.clone());
        }
        let (z, x) = (self.z(), self.builder.element.term());
        let beside = |set: &Term, op: Op| set.args_of(op).is_some_and(|[sequence, y]| *sequence == z && *y == x);
        let local = match (&term.op, term.args.as_slice()) {
            (Op::Var(_), _) => return None,
            (Op::Apply, [map, row]) if *map == z && *row == x => self.builder.value.term(),
            (Op::Before, _) if beside(term, Op::Before) => self.members(),
            (Op::After, _) if beside(term, Op::After) && matches!(self.builder.shape, Shape::Permutation(_)) => {
                self.builder.progress.term().minus(&x.single())
            }
            (Op::In, [row, set]) if *row == x => match (&set.op, set.args.as_slice()) {
                (Op::Var(_), _) => self.builder.taken.term(),
                (Op::Members, [sequence]) if *sequence == z => Term::bool(true),
                (Op::Union, [a, b]) => self.local(&x.is_in(a).or(&x.is_in(b)))?,
                (Op::Inter, [a, b]) => self.local(&x.is_in(a).and(&x.is_in(b)))?,
                (Op::Diff, [a, b]) => self.local(&x.is_in(a).and(&!&x.is_in(b)))?,
                (Op::Before | Op::After, [sequence, y]) if *y != x => {
                    let opposite = if set.op == Op::Before { Op::After } else { Op::Before };
                    self.local(&y.is_in(&Term::raw(opposite, set.ty, vec![sequence.clone(), x])))?
                }
                _ => x.is_in(&self.local(set)?),
            },
            // An aggregate over what came before is itself a running value.
            (Op::Reduce(_, var), [over, filter, body])
                if beside(over, Op::Before)
                    && filter.only(&[var])
                    && body.only(&[var])
                    && !self.order_matters(term)
                    && !matches!(self.builder.shape, Shape::Route { .. })
                    && term.ty != Type::Set(crate::term::Member::Int) =>
            {
                self.aggregate(&term.rebuild(vec![z, filter.clone(), body.clone()]))?
            }
            // What comes after is the whole, less what came before and the element itself.
            (Op::Reduce(Reduce::Sum, var), [over, filter, body])
                if beside(over, Op::After)
                    && filter.only(&[var])
                    && body.only(&[var])
                    && term.ty == Type::Int
                    && let Shape::Permutation(of) = self.builder.shape.clone() =>
            {
                let over = |set: Term| term.rebuild(vec![set, filter.clone(), body.clone()]);
                &(&over(of) - &over(x.single())) - &self.aggregate(&over(z))?
            }
            (Op::Reduce(..), _) if let Some(so_far) = self.attempt(|lifter| lifter.over_earlier_rows(term)) => so_far,
            (Op::Size, [over]) if beside(over, Op::After) => {
                self.local(&Term::over(Reduce::Sum, &Var::new("x", x.ty), over, &Term::int(1)))?
            }
            (Op::Size, [over]) if beside(over, Op::Before) => {
                self.aggregate(&Term::over(Reduce::Sum, &Var::new("x", x.ty), &z, &Term::int(1)))?
            }
            _ => term.rebuild(term.args.iter().map(|arg| self.local(arg)).collect::<Option<_>>()?),
        };
        Some(local.at(term.span))
    }
}
