//! The exchange argument.
//!
//! Premises: the requirements are hereditary and have the exchange law, or ask for a basis of such a
//! family; and the cost is monotone in one key for each element. Conclusion: any solution without
//! the least element that fits can trade one of its own for it, at no loss. For `acyclic` this is
//! the paper's option 2, Kruskal's algorithm. Kept connected as it grows, it is option 1, Prim's.
//!
//! The paper compares edges pair by pair, which is false when the heavier one is a bridge. Only the
//! least edge that fits dominates the rest, and only that is used here.

use super::caps::Counts;
use super::{Acceptance, Attempt, Choice, Cut, Growth, Matroid, Scan, Strategy, obstacle};
use crate::data::{Arcs, Data};
use crate::prover::{Demands, Direction, Fact, Premise, Ranges, Sign, laws, prove};
use crate::rounding;
use crate::rules::Rule;
use crate::term::{Graph, Interval, Op, Reduce, Term, Type, Var};

const ARGUMENT: &str = "exchange";

/// A spec whose result is a subset, with its requirements sorted by kind.
pub(super) struct Subset {
    pub z: Var,
    pub of: Term,
    /// What is minimised.
    pub cost: Term,
    pub element: Var,
    /// What each element must satisfy by itself.
    pub admitted: Term,
    /// Which elements every solution has, and where the spec says so.
    pub forced: Term,
    /// The predicates on edges.
    pub predicates: Vec<Term>,
    pub others: Vec<Term>,
}

impl Subset {
    pub fn new(z: &Var, of: &Term, requires: Vec<Term>, cost: Term) -> Subset {
        let element = Var::new("x", z.ty.element().expect("a set"));
        let (x, mut admitted, mut predicates, mut others) = (element.term(), Term::bool(true), Vec::new(), Vec::new());
        let mut forced = Term::bool(false);
        for condition in requires.into_iter().filter(|condition| condition.mentions(z)) {
            match (&condition.op, condition.args.as_slice()) {
                (Op::Acyclic | Op::Connected | Op::Spanning | Op::Rooted, [edges, rest @ ..])
                    if edges.is_var(z) && rest.iter().all(Term::is_closed) =>
                {
                    predicates.push(condition);
                }
                (Op::Reduce(Reduce::All, var), [over, filter, body])
                    if over.is_var(z) && filter.only(&[var]) && body.only(&[var]) =>
                {
                    admitted = admitted.and(&(!filter).or(body).substitute(var, &x));
                }
                (Op::Subset, [part, set]) if part.is_var(z) && set.is_closed() => {
                    admitted = admitted.and(&x.is_in(set))
                }
                (Op::Not, [test]) if let Some(rows) = members_asked(test, z, &x).filter(|_| test.op == Op::In) => {
                    admitted = admitted.and(&!&rows)
                }
                _ if let Some(rows) = members_asked(&condition, z, &x) => forced = forced.or(&rows.at(condition.span)),
                _ => others.push(condition),
            }
        }
        Subset { z: z.clone(), of: of.clone(), cost, element, admitted, forced, predicates, others }
    }

    pub fn predicate(&self, op: Op) -> Option<&Term> {
        self.predicates.iter().find(|predicate| predicate.op == op)
    }

    /// `(how, term)` if this is an aggregate with one term for each element of the result.
    pub fn aggregate(&self, term: &Term) -> Option<(Reduce, Term)> {
        let (x, z) = (self.element.term(), &self.z);
        let among = |set: &Term| match (&set.op, set.args.as_slice()) {
            (Op::Var(var), _) if var == z => Some(Term::bool(true)),
            (Op::Inter, [a, b] | [b, a]) if a.is_var(z) && !b.mentions(z) => Some(x.is_in(b)),
            (Op::Diff, [a, b]) if a.is_var(z) && !b.mentions(z) => Some(!&x.is_in(b)),
            _ => None,
        };
        let (how, test, each) = match (&term.op, term.args.as_slice()) {
            (Op::Size, [set]) => (Reduce::Sum, among(set)?, Term::int(1)),
            (Op::Reduce(how, var), [over, filter, body]) if term.ty.is_number() => {
                (*how, among(over)?.and(&filter.substitute(var, &x)), body.substitute(var, &x))
            }
            _ => return None,
        };
        Some((how, test.choose(&each, &how.unit(term.ty)))).filter(|(_, each)| !each.mentions(z))
    }
}

/// Whether `x` is one of the fixed rows that a condition asks to be in `z`, if that is all that it asks.
fn members_asked(condition: &Term, z: &Var, x: &Term) -> Option<Term> {
    match (&condition.op, condition.args.as_slice()) {
        (Op::In, [row, set]) if set.is_var(z) && row.is_closed() => Some(x.equals(row)),
        (Op::Subset, [rows, set]) if set.is_var(z) && rows.is_closed() => Some(x.is_in(rows)),
        (Op::Reduce(Reduce::All, var), [over, filter, body]) if over.is_closed() && filter.only(&[var]) => {
            (*body == var.term().is_in(&z.term())).then(|| x.is_in(over).and(&filter.substitute(var, x)))
        }
        _ => None,
    }
}

/// A key by which the forced elements go first, and theirs. What is left of a matroid once they are taken is one too.
fn forced_first(subset: &Subset, ranges: &Ranges, key: &Term, fact: &mut Fact) -> Attempt<(Term, Term)> {
    let range = ranges.of(key);
    let least = Interval::point(2.0 * range.lo.min(0.0) - 1.0)
        .end(false, key.ty)
        .filter(|_| range.is_surely_modest() && ranges.is_total(key));
    let least = least.ok_or_else(|| {
        obstacle(ARGUMENT, subset.forced.span, "forces elements in, and the keys have no known least value")
    })?;
    fact.step(laws::EXCHANGE, subset.forced.span, "the elements that every solution has go first", Vec::new());
    Ok((subset.forced.choose(&least, key), least))
}

pub(super) fn derive(subset: &Subset, data: &mut Data, growth: Option<Growth>) -> Attempt<Strategy> {
    let mut fact = Fact::new(Rule::Greedy, "");
    let (mut matroid, root) = requirements(subset, data, &mut fact)?;
    let ranges = Ranges::new(data);
    let basis = matroid.acyclic && matroid.spanning;
    let fixed = basis || (matroid.size.0.is_some() && matroid.size.0 == matroid.size.1);
    let forest = matroid.graph.filter(|_| matroid.acyclic).map(|graph| data.size(graph.nodes) as f64);
    let most = forest.or(matroid.size.1.map(|most| most as f64)).unwrap_or(ranges.count(&subset.of));
    let mut key;
    (key, matroid.helps_below) = order(subset, &ranges, fixed, most, &mut fact)?;
    let shown = data.signature.brief(&key);
    if !subset.forced.is_false() {
        let (first, least) = forced_first(subset, &ranges, &key, &mut fact)?;
        (key, matroid.forced_key) = (first, Some(least));
    }
    let (element, admitted) = (subset.element.clone(), subset.admitted.clone());
    let (choice, summary) = match matroid.graph.filter(|_| root.is_some() || growth == Some(Growth::Tree)) {
        // A new tree starts from an infinite key, which must come after that of every edge.
        Some(_) if root.is_none() && !ranges.of(&key).fits(key.ty) => {
            return Err(obstacle(ARGUMENT, subset.cost.span, "may be as large as a number can be"));
        }
        Some(graph) if basis => {
            fact.statement =
                format!("Of the edges that leave the tree so far, the one with the least {shown} dominates the rest.");
            fact.step(laws::CUT, subset.cost.span, "the tree is kept connected as it grows", Vec::new());
            let arcs = Arcs::new(data, Graph { directed: false, ..graph });
            let admitted = element.term().is_in(&subset.of).and(&admitted);
            let summary = "Grow one tree, always by the least edge that leaves it (the paper's option 1, as in Prim's \
                           algorithm). Each node's least edge to the tree is kept in an array and a heap. O(m log m).";
            (Choice::AcrossCut(Box::new(Cut { arcs, edge: element, admitted, key, root })), summary)
        }
        Some(_) => {
            return Err(obstacle(
                ARGUMENT,
                subset.predicates[0].span,
                "does not ask for a spanning tree, so none can be grown",
            ));
        }
        None => {
            fact.statement =
                format!("Of the elements that still fit, the one with the least {shown} dominates the rest.");
            fact.step(
                laws::EXCHANGE,
                subset.cost.span,
                "a solution can trade one of its own for it at no loss",
                Vec::new(),
            );
            let summary = match matroid.graph {
                Some(_) => {
                    "Go through the edges in order of their keys, and take each that joins two trees (the paper's \
                            option 2, as in Kruskal's algorithm). The trees are kept in a union-find. O(m log m)."
                }
                None => {
                    "Go through the elements in order of their keys, and take each that fits and is needed or helps. O(n log n)."
                }
            };
            let (among, acceptance) = (subset.of.clone(), Acceptance::Independent(matroid));
            (Choice::LeastKey(Box::new(Scan { element, among, admitted, key, tie: None, acceptance })), summary)
        }
    };
    Ok(Strategy::new(choice, ranges, vec![fact], summary.to_owned()))
}

/// The requirements as a matroid, and the root if they ask for a tree from one.
fn requirements(subset: &Subset, data: &mut Data, fact: &mut Fact) -> Attempt<(Matroid, Option<Term>)> {
    let graph = subset.z.ty.dom().and_then(|dom| data.signature.graph(dom)).filter(|_| !subset.predicates.is_empty());
    let rooted = subset.predicate(Op::Rooted);
    if let Some(rooted) = rooted.filter(|_| graph.is_some_and(|graph| graph.directed)) {
        return Err(obstacle(ARGUMENT, rooted.span, "has no exchange law when edges have directions"));
    }
    if let Some(rooted) = rooted.filter(|rooted| rooted.args[1].ty.is_set()) {
        return Err(obstacle(ARGUMENT, rooted.span, "has several roots, which the law on forests does not allow for"));
    }
    let has = |op| subset.predicate(op).is_some() || rooted.is_some();
    let (acyclic, spanning) = (has(Op::Acyclic), has(Op::Connected) || has(Op::Spanning));
    for predicate in &subset.predicates {
        fact.step(
            laws::FORESTS,
            predicate.span,
            format!("{} is about forests", data.signature.brief(predicate)),
            Vec::new(),
        );
    }
    let mut counts = Counts::default();
    for condition in &subset.others {
        counts
            .read(subset, condition, data)
            .ok_or_else(|| obstacle(ARGUMENT, condition.span, "has no exchange law"))?;
        fact.step(laws::CAPS, condition.span, format!("{} limits counts", data.signature.brief(condition)), Vec::new());
    }
    if let Some(last) = subset.others.last() {
        let clashes = match graph {
            Some(_) => counts.has_groups() || !acyclic,
            None => !counts.are_nested(data),
        };
        if clashes {
            return Err(obstacle(
                ARGUMENT,
                last.span,
                "has the exchange law alone, but not with the other requirements",
            ));
        }
    }
    let (size, caps) = (counts.size, counts.into_tables(data, &subset.element));
    let matroid = Matroid { graph, acyclic, spanning, caps, size, helps_below: None, forced_key: None };
    Ok((matroid, rooted.map(|rooted| rooted.args[1].clone())))
}

/// The one key that the cost is monotone in, and the value below which an element helps. If the
/// number of elements is `fixed`, that never comes up. There are at most `most`.
fn order(subset: &Subset, ranges: &Ranges, fixed: bool, most: f64, fact: &mut Fact) -> Attempt<(Term, Option<Term>)> {
    let fail = |why| obstacle(ARGUMENT, subset.cost.span, why);
    if rounding::amplifies_sums(&subset.cost, &subset.z) {
        return Err(fail("compares or rounds a sum of reals, whose last digit no trade need keep"));
    }
    let mut parts = Vec::new();
    let mut outer = subset.cost.rewrite(&mut |term| {
        let (how, each) = subset.aggregate(term).filter(|_| term.only(&[&subset.z]))?;
        let var = Var::new(&format!("the_{}", how.name()), term.ty);
        ranges.enter(&var, ranges.of(term));
        if !(fixed && each.is_closed()) {
            parts.push((var.clone(), how, each));
        }
        Some(var.term())
    });
    if outer.mentions(&subset.z) {
        return Err(fail("is not made of one term for each element"));
    }
    // Sums that the cost only adds up are one sum.
    let (zero, mut keys) = (Term::number(0, outer.ty), Vec::new());
    let mut total = zero.clone();
    parts.retain(|(var, how, each)| {
        let scaled = outer.affine(var).filter(|(scale, _)| *how == Reduce::Sum && scale.is_closed());
        scaled.map(|(scale, rest)| (total, outer) = (&total + &(&scale * &each.widen(scale.ty)), rest)).is_none()
    });
    if total != zero {
        keys.push((total, Some(zero.clone())));
    }
    let mut demands = Demands::on(parts.iter().map(|(var, ..)| var));
    let proof = prove(ranges, &outer, Direction::Down, &mut demands);
    let mut premises = Vec::new();
    for ((_, how, each), (_, direction)) in parts.iter().zip(&demands.relation) {
        let less = match direction {
            Some(Direction::Same) => return Err(fail("is not monotone in its aggregates")),
            Some(direction) => *direction == Direction::Down,
            None => continue,
        };
        let signed = |term: &Term| if less { term.clone() } else { -term };
        let helps_below = match how {
            Reduce::Product if !ranges.has_sign(each, Sign::NotNegative) => {
                return Err(fail("has a factor that may be negative"));
            }
            Reduce::Product if each.ty == Type::Real && rounding::may_lose_a_product(ranges.of(each), most) => {
                return Err(fail("has factors so unlike that their product depends on their order"));
            }
            Reduce::Sum | Reduce::Product => Some(signed(&how.unit(each.ty))),
            _ => ((*how == Reduce::Min) == less).then(|| Term::infinity(true, each.ty)),
        };
        premises.extend((*how == Reduce::Product).then(|| Premise::Sign(each.clone(), Sign::NotNegative)));
        keys.push((signed(each), helps_below));
    }
    let bare = |key: &Term| key.args_of(Op::ToReal).map_or(key.clone(), |[whole]| whole.clone());
    let (key, helps_below) = keys.first().cloned().unwrap_or((Term::number(0, Type::Int), None));
    if keys.iter().any(|(other, helps)| !bare(other).same(&bare(&key)) || (!fixed && *helps != helps_below)) {
        return Err(fail("asks for more than one order of the elements"));
    }
    premises.extend(demands.concern(&outer).then(|| Premise::Moves(demands.relation.clone().into(), proof)));
    fact.step(laws::KEYS, subset.cost.span, "the cost is monotone in each element's key", premises);
    Ok((key, helps_below))
}
