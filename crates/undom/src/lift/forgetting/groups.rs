//! Terms that each sum up a group of rows of their own. The groups are decided one after another.

use super::family::Family;
use super::order::Schedule;
use crate::lift::distribute::Lifter;
use crate::prover::{Direction, Ranges, Sign, laws, weaken};
use crate::shapes::Running;
use crate::term::{Op, Reduce, Term, Type, Var};

impl Lifter<'_> {
    /// One running value serves each `inner` aggregate of all the groups in turn.
    pub(super) fn by_groups(
        &mut self,
        term: &Term,
        family: &Family,
        inner: &[Term],
        schedule: &Schedule,
    ) -> Option<Term> {
        let (dom, x, how) = (self.builder.dom, self.builder.element.term(), family.nest.how);
        let (used, empty): (Vec<_>, Vec<_>) =
            (0..family.scopes.len()).partition(|&term| !family.scopes[term].is_empty());
        let mut group = vec![None; schedule.level.len()];
        for (number, &term) in used.iter().enumerate() {
            family.scopes[term].iter().for_each(|&row| {
                group[row] = Some((number as i64, schedule.level[row] == schedule.last(&family.scopes[term])))
            });
        }
        let mut flag = |name, test: fn(bool) -> bool| {
            let column = self.column(
                name,
                dom,
                Type::Bool,
                group.iter().map(|own| own.is_some_and(|(_, is_last)| test(is_last)).into()),
            );
            self.data.lookup(column, std::slice::from_ref(&x))
        };
        let belongs = if group.contains(&None) { flag("is_grouped", |_| true) } else { Term::bool(true) };
        let closes = flag("ends_group", |is_last| is_last);
        let values = self.listed(family, &used, |lifter, terms| {
            let column = lifter.column(
                "group",
                dom,
                Type::Row(terms),
                group.iter().map(|own| own.map_or(0, |(number, _)| number)),
            );
            lifter.data.lookup(column, std::slice::from_ref(&x))
        });
        let (ranges, largest) = (Ranges::new(self.data), family.scopes.iter().map(Vec::len).max()?);
        let (mut body, mut when_empty, mut totals) = (family.nest.body.clone(), family.nest.body.clone(), Vec::new());
        for aggregate in inner {
            let own = if inner.len() == 1 { self.of_its_rows(aggregate) } else { aggregate.clone() };
            let (total, so_far, drift) = self.within_group(&own, &values, [&belongs, &closes], &ranges, largest)?;
            (body, when_empty) =
                (body.replace(aggregate, &total.term()), when_empty.replace(aggregate, &unit_of(aggregate)));
            totals.push((total, so_far, drift));
        }
        let body = body.substitute_all(&values);
        let at_end = body
            .substitute_all(&Vec::from_iter(totals.iter().map(|(total, so_far, _)| (total.clone(), so_far.clone()))));
        // A requirement that no more rows can mend fails before its group has ended.
        let unknown: Vec<_> = totals.iter().map(|(total, ..)| total.clone()).collect();
        let mut at_best = |total: &Var, direction: Direction| {
            let (_, so_far, drift) = totals.iter().find(|(own, ..)| own == total)?;
            (*drift == Some(direction.flip())).then(|| so_far.clone())
        };
        let can_hold = (how == Reduce::All && ranges.is_total(&at_end))
            .then(|| weaken(&ranges, &body, Direction::Up, &unknown, &mut at_best));
        let unit = how.unit(term.ty);
        let meanwhile = can_hold.flatten().map_or(unit.clone(), |can_hold| belongs.choose(&can_hold, &unit));
        let running = self.accumulate(laws::FORGETTING, term, &closes.choose(&at_end, &meanwhile))?;
        let mut all = None;
        let values = self.listed(family, &empty, |_, dom| all.insert((Var::new("k", Type::Row(dom)), dom)).0.term());
        let (k, dom) = all?;
        let of_empty = Term::over(how, &k, &Term::everything(dom), &when_empty.substitute_all(&values));
        Some(if empty.is_empty() { running } else { running.with(how.op(), &of_empty.at(term.span)) })
    }

    /// An aggregate without the tests that made its rows a group.
    fn of_its_rows(&self, aggregate: &Term) -> Term {
        let tests: Vec<_> = aggregate.args[1].conjuncts().into_iter().filter(|test| self.reads(test)).collect();
        aggregate.rebuild(vec![Term::everything(self.builder.dom), Term::all(&tests), aggregate.args[2].clone()])
    }

    /// Adds the running value of an aggregate over the group at hand. Gives a variable for its value at the
    /// group's end, its value with this move's row, and the one way in which more rows can move it.
    fn within_group(
        &mut self,
        aggregate: &Term,
        values: &[(Var, Term)],
        [belongs, closes]: [&Term; 2],
        ranges: &Ranges,
        largest: usize,
    ) -> Option<(Var, Term, Option<Direction>)> {
        let (Op::Reduce(how, row), [over, filter, body]) = (&aggregate.op, aggregate.args.as_slice()) else {
            return None;
        };
        let (unit, x) = (unit_of(aggregate), self.builder.element.term());
        let own = row.term().is_in(over).and(filter).choose(body, &unit).substitute_all(values).substitute(row, &x);
        let more = belongs.choose(&self.local(&own)?, &unit);
        let drift = match how {
            Reduce::Sum if ranges.has_sign(&more, Sign::NotNegative) => Some(Direction::Up),
            Reduce::Max | Reduce::Any => Some(Direction::Up),
            Reduce::Min | Reduce::All => Some(Direction::Down),
            _ => None,
        };
        let var = self.builder.fresh("in_group", aggregate.ty);
        let mut so_far = var.term().with(how.op(), &more);
        let most = &Term::int(largest as i64) * &ranges.of(&more).end(true, Type::Int).unwrap_or(Term::int(0));
        if aggregate.ty == Type::Int
            && *how == Reduce::Sum
            && drift.is_some()
            && ranges.of(&more).is_modest()
            && ranges.of(&most).is_modest()
        {
            // This changes no value, and tells range analysis that the sum starts afresh.
            so_far = so_far.min(&most);
        }
        let total = Var::new("total", aggregate.ty);
        let range = ranges.of(aggregate);
        [&var, &total].into_iter().for_each(|var| ranges.enter(var, range));
        self.running.push(Running {
            var,
            initial: unit.clone(),
            next: closes.choose(&unit, &so_far).at(aggregate.span),
        });
        Some((total, so_far, drift))
    }
}

fn unit_of(aggregate: &Term) -> Term {
    let Op::Reduce(how, _) = aggregate.op else { unreachable!("an aggregate") };
    how.unit(aggregate.ty)
}
