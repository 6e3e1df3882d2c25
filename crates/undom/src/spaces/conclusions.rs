//! Holds each conclusion of a derivation against every space.

use std::collections::HashMap;

use super::tree::{Space, Tree, least};
use super::{Checked, Tally, ensure};
use crate::derive::Derivation;
use crate::prover::Direction;
use crate::term::Term;
use crate::value::Value;

/// Of the spaces that agree on all that must be equal, so many are compared with each other.
const MOST_PEERS: usize = 150;

pub fn check(tree: &Tree, derivation: &Derivation, tested: &mut Tally) -> Checked {
    for space in &tree.spaces {
        ranges(tree, derivation, space)?;
        bounds(tree, derivation, space, tested)?;
        filters(tree, derivation, space, tested)?;
        moves(tree, derivation, space, tested)?;
    }
    for (set, useful) in derivation.propagation() {
        *tested.entry("propagation").or_default() += 1;
        propagation(tree, derivation, useful, &tree.spaces[0], tree.spaces[0].values[set].items())?;
    }
    dominance(tree, derivation, tested)
}

fn ranges(tree: &Tree, derivation: &Derivation, space: &Space) -> Checked {
    for (state, value) in tree.theory.state.iter().zip(&space.values).filter(|(state, _)| state.var.ty.is_number()) {
        let (range, number) = (derivation.ranges.of(&state.var.term()), value.real());
        ensure((range.least()..=range.greatest()).contains(&number), "a value outside its range", || {
            format!("`{}` should lie in {range:?}, but {}", state.var.name, tree.describe(space))
        })?;
    }
    Ok(())
}

fn bounds(tree: &Tree, derivation: &Derivation, space: &Space, tested: &mut Tally) -> Checked {
    for bound in derivation
        .bounds()
        .into_iter()
        .map(|(bound, _)| bound)
        .chain(derivation.floor())
        .filter(|_| space.best.is_some())
    {
        let Ok(value) = tree.at(space).eval(bound) else { continue };
        *tested.entry("bound").or_default() += 1;
        ensure(!tree.beats(space.best.as_ref(), Some(&value)), "a bound above the best completion", || {
            format!("{} is {value:?}, but {}", tree.data.signature.show(bound), tree.describe(space))
        })?;
    }
    Ok(())
}

fn filters(tree: &Tree, derivation: &Derivation, space: &Space, tested: &mut Tally) -> Checked {
    for (filter, _) in derivation.filters() {
        let Ok(false) = tree.at(space).holds(filter) else { continue };
        *tested.entry("filter").or_default() += 1;
        ensure(space.best.is_none(), "a filter that drops a space with a solution", || {
            format!("{} fails, but {}", tree.data.signature.show(filter), tree.describe(space))
        })?;
    }
    Ok(())
}

/// The moves that precedences and the rule on moves leave must include a best one.
fn moves(tree: &Tree, derivation: &Derivation, space: &Space, tested: &mut Tally) -> Checked {
    let Some(pool) = derivation.sequencing.as_ref().map(|order| &order.pool).filter(|_| space.is_whole) else {
        return Ok(());
    };
    let (offered, _) = derivation.offered(&tree.theory.moves[pool.taker]);
    let rule = derivation.move_rule();
    let is_offered = pool.element.term().is_in(&offered);
    let (mut evaluator, mut kept) = (tree.at(space), space.own.clone());
    for child in space.children.iter().map(|&child| &tree.spaces[child]) {
        if child.last.0 == pool.taker {
            evaluator.bind(&pool.element, Value::Int(child.last.1[0]));
            if evaluator.holds(&is_offered).is_ok_and(|offered| !offered) {
                *tested.entry("precedence").or_default() += 1;
                ensure(child.best.is_none(), "a precedence that a solution breaks", || tree.describe(child))?;
                continue;
            }
            if rule.as_ref().is_some_and(|(rule, _)| evaluator.holds(rule).is_ok_and(|holds| !holds)) {
                *tested.entry("rule on moves").or_default() += 1;
                continue;
            }
        }
        kept = least(kept, child.best.clone());
    }
    ensure(!tree.beats(space.best.as_ref(), kept.as_ref()), "a rule on moves that loses all the best", || {
        format!("the moves that are left get {kept:?}, but {}", tree.describe(space))
    })
}

/// No solution takes an element that an earlier space has forgotten. `left` holds those that none has.
fn propagation(tree: &Tree, derivation: &Derivation, useful: &Term, space: &Space, left: &[i64]) -> Checked {
    let Ok(useful_now) = tree.at(space).items(useful) else { return Ok(()) };
    let left: Vec<_> = left.iter().copied().filter(|element| useful_now.contains(element)).collect();
    let taker = derivation.sequencing.as_ref().map(|order| order.pool.taker);
    for child in space.children.iter().map(|&child| &tree.spaces[child]).filter(|child| child.best.is_some()) {
        let is_known = Some(child.last.0) != taker || left.contains(&child.last.1[0]);
        ensure(is_known, "a forgotten element that a solution takes", || tree.describe(child))?;
        propagation(tree, derivation, useful, child, &left)?;
    }
    Ok(())
}

fn dominance(tree: &Tree, derivation: &Derivation, tested: &mut Tally) -> Checked {
    let (mut groups, mut seen) = (HashMap::<String, Vec<&Space>>::new(), std::collections::HashSet::new());
    for space in tree.spaces.iter().filter(|space| seen.insert(format!("{:?}", space.values))) {
        let equal = space.values.iter().zip(&derivation.dominance).filter(|(_, way)| **way == Some(Direction::Same));
        groups.entry(format!("{:?}", equal.collect::<Vec<_>>())).or_default().push(space);
    }
    for peers in groups.values().map(|peers| &peers[..peers.len().min(MOST_PEERS)]) {
        for (kept, lost) in peers.iter().flat_map(|a| peers.iter().map(move |b| (*a, *b))) {
            // Where the tree was cut off, the space that is kept must have as many moves left in it.
            let is_seen = kept.is_whole || kept.run.len() <= lost.run.len();
            if std::ptr::eq(kept, lost) || !is_seen || !dominates(derivation, kept, lost) {
                continue;
            }
            *tested.entry("dominance").or_default() += 1;
            ensure(!tree.beats(lost.best.as_ref(), kept.best.as_ref()), "a dominance that is false", || {
                format!("it keeps this: {}\nit drops this: {}", tree.describe(kept), tree.describe(lost))
            })?;
        }
    }
    Ok(())
}

fn dominates(derivation: &Derivation, kept: &Space, lost: &Space) -> bool {
    let at_most = |a: &Value, b: &Value| match a {
        Value::Set(members) => members.iter().all(|member| b.items().contains(member)),
        _ => a.compare(b).is_le(),
    };
    let cost = derivation.theory.cost();
    let is_cheaper = derivation.is_cost_first() && kept.values[cost].compare(&lost.values[cost]).is_lt();
    let pairs = kept.values.iter().zip(&lost.values).zip(&derivation.dominance);
    pairs.zip(&derivation.theory.state).all(|(((a, b), direction), state)| match direction {
        _ if is_cheaper && state.var.ty.is_number() => true,
        Some(Direction::Down) => at_most(a, b),
        Some(Direction::Up) => at_most(b, a),
        _ => true,
    })
}
