//! Limits on counts: on the size of a subset, and on how many it takes from each group.
//!
//! They have the exchange law when any two groups are apart or one inside the other. That depends
//! on the data, so it is checked there.

use rustc_hash::FxHashMap;

use super::Caps;
use super::exchange::Subset;
use crate::data::{Cells, Data};
use crate::eval::Evaluator;
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::value::Value;

/// The most pairs of a group and an element that are tried one by one.
const MOST_PAIRS: usize = 1 << 24;
/// Every two are compared.
const MOST_PARTITIONS: usize = 16;
const NO_LIMIT: i64 = i32::MAX as i64;

/// Groups that share no element. Group 0 holds the elements of no group.
struct Partition {
    group: Vec<i32>,
    /// The least and the most to take from each.
    limits: Vec<(i64, i64)>,
}

impl Partition {
    fn new(elements: usize) -> Self {
        Partition { group: vec![0; elements], limits: vec![(0, NO_LIMIT)] }
    }

    fn add(&mut self, limits: (i64, i64)) -> i32 {
        self.limits.push(limits);
        self.limits.len() as i32 - 1
    }

    fn has_least(&self) -> bool {
        self.limits.iter().any(|&(least, _)| least > 0)
    }
}

fn both(a: (i64, i64), b: (i64, i64)) -> (i64, i64) {
    (a.0.max(b.0), a.1.min(b.1))
}

#[derive(Default)]
pub(super) struct Counts {
    pub size: (Option<i64>, Option<i64>),
    partitions: Vec<Partition>,
    /// Whether some groups were found to be apart only by trying the data.
    tried: bool,
}

/// A comparison of a count with a number: what is counted, and the least and most that are allowed.
fn comparison(subset: &Subset, condition: &Term) -> Option<(Term, [Term; 2])> {
    let counted = |term: &Term| match subset.aggregate(term)? {
        (Reduce::Sum, one) if one.op == Op::Int(1) => Some(Term::bool(true)),
        (Reduce::Sum, each) => {
            each.args_of(Op::If).filter(|[_, a, b]| a.op == Op::Int(1) && b.is(0.0)).map(|[c, ..]| c.clone())
        }
        _ => None,
    };
    let (Op::Le | Op::Lt | Op::Eq, [a, b]) = (&condition.op, condition.args.as_slice()) else { return None };
    let (zero, all, gap) = (Term::int(0), Term::int(NO_LIMIT), Term::int(i64::from(condition.op == Op::Lt)));
    let (counted, limit, limits) = match counted(a) {
        Some(counted) => (counted, b, [zero, b - &gap]),
        None => (counted(b)?, a, [a + &gap, all]),
    };
    (!limit.mentions(&subset.z))
        .then(|| (counted, if condition.op == Op::Eq { [limit.clone(), limit.clone()] } else { limits }))
}

fn limits(eval: &mut Evaluator, [least, most]: &[Term; 2]) -> Option<(i64, i64)> {
    let mut whole = |term| Some(eval.on_data(term).ok()?.word().clamp(0, NO_LIMIT));
    Some((whole(least)?, whole(most)?))
}

impl Counts {
    /// Takes in a requirement, if it is a limit on counts.
    pub fn read(&mut self, subset: &Subset, condition: &Term, data: &Data) -> Option<()> {
        let (x, size) = (&subset.element, data.size(subset.element.ty.dom()?));
        let Op::Reduce(Reduce::All, g) = &condition.op else {
            let (counted, allowed) = comparison(subset, condition)?;
            let allowed = limits(&mut Evaluator::new(data), &allowed)?;
            if counted.is_true() {
                let (least, most) = both(allowed, (self.size.0.unwrap_or(0), self.size.1.unwrap_or(NO_LIMIT)));
                self.size = ((least > 0).then_some(least), (most < NO_LIMIT).then_some(most));
                return Some(());
            }
            self.place(&data.numbers(&counted, &[(x, size)])?, allowed);
            return Some(());
        };
        let [over, filter, body] = condition.args.as_slice() else { return None };
        if over.is_var(&subset.z) {
            return self.by_key(
                data,
                x,
                &distinct_key(subset, condition)?,
                &Term::bool(true),
                &mut |_| Some((0, 1)),
                &[],
            );
        }
        let groups = Term::reduce(Reduce::Union, g, over, filter, &g.term().single());
        let groups = groups.is_closed().then(|| data.value(&groups).ok())??;
        let mut eval = Evaluator::new(data);
        for (counted, allowed) in
            body.conjuncts().iter().map(|part| comparison(subset, part)).collect::<Option<Vec<_>>>()?
        {
            let (shared, own): (Vec<_>, Vec<_>) = counted.conjuncts().into_iter().partition(|part| part.mentions(g));
            let sides = shared.first().filter(|_| shared.len() == 1).and_then(|only| match only.args_of(Op::Eq)? {
                [a, b] | [b, a] if a.only(&[x]) && b.only(&[g]) && a.ty.as_member().is_some() => Some((a, b)),
                _ => None,
            });
            let mut keyed = FxHashMap::default();
            for &group in groups.items().iter() {
                eval.bind(g, Value::Int(group));
                let allowed = limits(&mut eval, &allowed)?;
                if let Some((_, key)) = sides {
                    let known = keyed.entry(eval.eval(key).ok()?.word()).or_insert(allowed);
                    *known = both(*known, allowed);
                } else {
                    (groups.items().len() * size <= MOST_PAIRS).then_some(())?;
                    self.place(
                        &data.numbers(&counted.substitute(g, &Term::number(group, g.ty)), &[(x, size)])?,
                        allowed,
                    );
                }
            }
            if let Some((key, _)) = sides {
                let mut keys: Vec<_> = keyed.keys().copied().collect();
                keys.sort_unstable();
                self.by_key(data, x, key, &Term::all(&own), &mut |key| keyed.get(&key).copied(), &keys)?;
            }
        }
        Some(())
    }

    /// Adds the groups of the elements that pass `test`, by their keys. Those in `listed` are
    /// groups even if they have no element.
    fn by_key(
        &mut self,
        data: &Data,
        x: &Var,
        key: &Term,
        test: &Term,
        allowed: &mut dyn FnMut(i64) -> Option<(i64, i64)>,
        listed: &[i64],
    ) -> Option<()> {
        let size = data.size(x.ty.dom()?);
        let mut keys = Vec::new();
        data.each_value(key, &[(x, size)], &mut |key| keys.push(key.word()))?;
        let (passes, mut partition, mut numbers) =
            (data.numbers(test, &[(x, size)])?, Partition::new(0), FxHashMap::default());
        let mut number =
            |key: i64| *numbers.entry(key).or_insert_with(|| allowed(key).map_or(0, |limits| partition.add(limits)));
        listed.iter().for_each(|&key| _ = number(key));
        let group = keys.iter().zip(passes).map(|(&key, passes)| if passes != 0.0 { number(key) } else { 0 }).collect();
        partition.group = group;
        let alike =
            |known: &&mut Partition| known.group == partition.group && known.limits.len() == partition.limits.len();
        match self.partitions.iter_mut().find(alike) {
            Some(known) => {
                known.limits.iter_mut().zip(partition.limits).for_each(|(known, more)| *known = both(*known, more))
            }
            None => self.partitions.push(partition),
        }
        Some(())
    }

    /// Adds one group: to the first partition that has it already or has room for it.
    fn place(&mut self, members: &[f64], allowed: (i64, i64)) {
        self.tried = true;
        let first = members.iter().position(|&member| member != 0.0);
        for partition in &mut self.partitions {
            let number = first.map_or(0, |first| partition.group[first]);
            let pairs =
                || partition.group.iter().zip(members).map(|(&group, &member)| (group == number, member != 0.0));
            if number != 0 && pairs().all(|(theirs, ours)| theirs == ours) {
                return partition.limits[number as usize] = both(partition.limits[number as usize], allowed);
            }
            if number == 0 && pairs().all(|(free, ours)| free || !ours) {
                let number = partition.add(allowed);
                let ours = partition.group.iter_mut().zip(members).filter(|(_, member)| **member != 0.0);
                return ours.for_each(|(group, _)| *group = number);
            }
        }
        self.partitions.push(Partition::new(members.len()));
        self.place(members, allowed);
    }

    pub fn has_groups(&self) -> bool {
        !self.partitions.is_empty()
    }

    /// Whether all the limits have the exchange law together. Least counts need a single partition.
    pub fn are_nested(&self, data: &Data) -> bool {
        let sizes = |partition: &Partition| {
            let mut sizes = vec![0; partition.limits.len()];
            partition.group.iter().for_each(|&group| sizes[group as usize] += 1);
            sizes
        };
        let nested = |a: &Partition, b: &Partition| {
            let mut shared = FxHashMap::<(i32, i32), usize>::default();
            let pairs = a.group.iter().copied().zip(b.group.iter().copied());
            pairs.filter(|&(a, b)| a != 0 && b != 0).for_each(|pair| *shared.entry(pair).or_default() += 1);
            let (a, b) = (sizes(a), sizes(b));
            shared.iter().all(|(&(i, j), &count)| count == a[i as usize] || count == b[j as usize])
        };
        match self.partitions.as_slice() {
            [] => true,
            [only] => !self.tried || only.limits.len() <= 2 || data.bears_out(|| true),
            all => {
                let with_later =
                    |(i, a): (usize, &Partition)| !a.has_least() && all[i + 1..].iter().all(|b| nested(a, b));
                all.len() <= MOST_PARTITIONS && data.bears_out(|| all.iter().enumerate().all(with_later))
            }
        }
    }

    pub fn into_tables(self, data: &mut Data, element: &Var) -> Vec<Caps> {
        let tables = |partition: Partition| {
            let groups = data.add_domain("groups", partition.limits.len());
            let (least, most): (Vec<_>, Vec<_>) = partition.limits.iter().copied().unzip();
            let needed = least.iter().sum();
            let least =
                (needed > 0).then(|| (data.add_table("least", &[groups], Type::Int, Cells::whole(least)), needed));
            let most = data.add_table("most", &[groups], Type::Int, Cells::whole(most));
            let group =
                data.add_table("group", element.ty.dom().as_slice(), Type::Row(groups), Cells::Narrow(partition.group));
            Caps { group, most, least }
        };
        self.partitions.into_iter().map(tables).collect()
    }
}

/// The key `f(x)` of a requirement that no two elements agree on it.
fn distinct_key(subset: &Subset, condition: &Term) -> Option<Term> {
    let (Op::Reduce(_, a), [_, outer_filter, inner]) = (&condition.op, condition.args.as_slice()) else { return None };
    let (Op::Reduce(Reduce::All, b), [over, filter, body]) = (&inner.op, inner.args.as_slice()) else { return None };
    let (p, q) = (a.term(), b.term());
    let differ = [!&p.equals(&q), !&q.equals(&p), p.position().lt(&q.position()), q.position().lt(&p.position())];
    // The pairs that break it: those that differ, and have equal keys.
    let clash = filter.and(&!body).conjuncts();
    let ([first, second], true) = (clash.as_slice(), outer_filter.is_true() && over.is_var(&subset.z)) else {
        return None;
    };
    let equal = if differ.contains(first) { second } else { differ.contains(second).then_some(first)? };
    let key = match equal.args_of(Op::Eq)? {
        [ours, theirs] | [theirs, ours] if ours.only(&[a]) && ours.substitute(a, &q).same(theirs) => ours,
        _ => return None,
    };
    key.ty.as_member().map(|_| key.substitute(a, &subset.element.term()))
}
