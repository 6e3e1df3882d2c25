//! Aggregates along `before(x)`, `after(x)` and `path(t, a, x)`, for all `x` at once.
//!
//! Each is the aggregate for a neighbour, and one more term. Taken one by one they would make the
//! check of a long result quadratic.

use std::ops::{Add, Range};
use std::sync::Arc;

use super::Evaluator;
use super::aggregate::{Kept, MANY, unit};
use super::graphs::Tree;
use crate::data::Cells;
use crate::diagnostic::{Error, Result};
use crate::rounding;
use crate::term::{Op, Reduce, Term, Var};
use crate::value::{Set, Value, arithmetic, forwards};

/// Below this many places, each aggregate is as quickly made alone. Reals keep to their own order for longer.
const SEVERAL: usize = 32;

/// The last sequence that was searched, and the last tree that was hung.
#[derive(Default)]
pub(super) struct Indexes {
    /// The position that was found last. The next one is the likeliest to be asked for.
    recent: usize,
    positions: Option<(Arc<[i64]>, Vec<u32>)>,
    tree: Option<(Set, Set, Option<Arc<Tree>>)>,
}

/// An aggregate's value for each place, or for each node. It has none where that would be an error.
pub(crate) enum Running {
    Values(Vec<Option<Value>>),
    /// The same in less memory, for the sums of a column along a tree. No finite sum stands for none.
    Wholes(Vec<i64>),
    Reals(Vec<f64>),
}

impl Running {
    #[inline]
    pub fn at(&self, place: usize) -> Option<Value> {
        match self {
            Running::Values(values) => values[place].clone(),
            Running::Wholes(sums) => (sums[place] != i64::MIN).then(|| Value::Int(sums[place])),
            Running::Reals(sums) => sums[place].is_finite().then(|| Value::Real(sums[place])),
        }
    }
}

/// The sum of some cells along the path to each node.
fn sums_along<C: Copy, S: Copy + From<C> + Add<Output = S> + Default>(tree: &Tree, cells: &[C], none: S) -> Vec<S> {
    // In the order of the nodes first, which is kinder to the cache.
    let own = |node| tree.parent(node).map_or(none, |(_, entry)| cells[forwards(entry) as usize].into());
    let mut sums: Vec<_> = (0..tree.len()).map(own).collect();
    tree.roots().for_each(|root| sums[root] = S::default());
    tree.downwards().for_each(|(node, (parent, _))| sums[node] = sums[parent] + sums[node]);
    sums
}

/// Whether an aggregate along a path has a value for each node that follows from its parent's.
fn is_along_a_path(term: &Term) -> bool {
    let is_stepwise = match &term.op {
        Op::Reduce(how, _) => *how != Reduce::Union,
        Op::Fold(fold, Some(_)) => fold.vars.len() == 1,
        _ => false,
    };
    is_stepwise && term.args[0].op == Op::Path
}

/// The free variables of an aggregate, but for those that only say where its collection ends.
fn inputs(term: &Term) -> impl Iterator<Item = &Var> + Clone {
    let (_, fixed) = term.args[0].args.split_last().expect("a collection with an end");
    let own = |var: &Var| term.op.binds(1).any(|bound| bound == var);
    fixed.iter().chain(&term.args[1..]).flat_map(|arg| &arg.free).filter(move |var| !own(var))
}

impl Evaluator<'_> {
    /// The value of such an aggregate, if it is one and is long enough to be worth it.
    pub(super) fn along(&mut self, term: &Term) -> Result<Option<Value>> {
        let over = &term.args[0];
        match (&term.op, &over.op) {
            // These are sets, whose terms are taken in the order of their rows.
            (_, Op::Before | Op::After) if rounding::regroups(term) && !self.may_regroup => return Ok(None),
            (Op::Reduce(how, _), Op::Before | Op::After) if *how != Reduce::Union => {}
            _ if is_along_a_path(term) => {}
            _ => return Ok(None),
        }
        let end = over.args.last().expect("an end");
        let places = self.data.size(end.ty.dom().expect("a row"));
        if places < (if rounding::regroups(term) { MANY } else { SEVERAL }) || inputs(term).any(|var| end.mentions(var))
        {
            return Ok(None);
        }
        let place = match over.op {
            Op::Path => Some(self.word(end)? as usize),
            _ => self.position(over)?.1,
        };
        match self.recall(term, 1, inputs(term)) {
            // Where the inputs change each time, the values for the other places would go to waste.
            None => {
                self.keep(term, 1, inputs(term), Kept::Asked);
                return Ok(None);
            }
            Some(Kept::Asked) => {
                let values = self.running_values(term)?;
                self.keep(term, 1, inputs(term), Kept::Running(values));
            }
            Some(_) => {}
        }
        let Some(Kept::Running(values)) = self.recall(term, 1, inputs(term)) else { unreachable!("kept above") };
        // Where there is no value, going the long way finds the error.
        Ok(place.and_then(|place| values.at(place)))
    }

    /// The values of an aggregate along the path to `node`, for every node. `None` if it is no such aggregate.
    pub fn at_each_node(&mut self, term: &Term, node: &Var) -> Option<Running> {
        let is_one = is_along_a_path(term) && term.args[0].args[2].is_var(node) && inputs(term).all(|var| var != node);
        is_one.then(|| self.running_values(term).ok()).flatten()
    }

    /// The value of an aggregate of such aggregates over many nodes, if it is one and none of them is an error.
    pub(super) fn over_nodes(&mut self, term: &Term) -> Result<Option<Value>> {
        let (Op::Reduce(how, node), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return Ok(None) };
        if !term.ty.is_number() || !filter.is_true() || !is_along_a_path(body) || !over.ty.is_set() {
            return Ok(None);
        }
        let (nodes, op) = (self.items(over)?, how.op());
        let is_most = nodes.len() >= MANY.max(over.ty.dom().map_or(0, |dom| self.data.size(dom) / SEVERAL));
        let Some(values) = is_most.then(|| self.at_each_node(body, node)).flatten() else { return Ok(None) };
        let add = |total: Value, &node: &i64| arithmetic(&op, &total, &values.at(node as usize)?).ok();
        Ok(nodes.iter().try_fold(unit(*how, term.ty), add))
    }

    /// The running values of the sum of one column along a path, if the term is that.
    fn column_sums(&self, term: &Term, tree: &Tree) -> Option<Running> {
        let (Op::Reduce(Reduce::Sum, edge), [_, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let (&Op::Lookup(column), [row]) = (&body.op, body.args.as_slice()) else { return None };
        match Some(self.data.cells(column)).filter(|_| filter.is_true() && row.is_var(edge))? {
            // There are too few nodes for these to overflow.
            Cells::Narrow(cells) => Some(Running::Wholes(sums_along(tree, cells, i64::MIN))),
            Cells::Reals(cells) => Some(Running::Reals(sums_along(tree, cells, f64::NAN))),
            _ => None,
        }
    }

    fn running_values(&mut self, term: &Term) -> Result<Running> {
        let over = &term.args[0];
        let mut total = Some(match &term.op {
            Op::Reduce(how, _) => unit(*how, term.ty),
            _ => self.eval(&term.args[2])?,
        });
        if over.op == Op::Path {
            let tree = self.tree(over)?;
            if let Some(sums) = self.column_sums(term, &tree) {
                return Ok(sums);
            }
            let mut values = vec![None; tree.len()];
            tree.roots().for_each(|root| values[root] = total.clone());
            for (node, (parent, edge)) in tree.downwards() {
                values[node] = values[parent].clone().and_then(|above| self.try_step(term, above, edge));
            }
            return Ok(Running::Values(values));
        }
        let sequence = self.items(&over.args[0])?;
        let mut values = vec![None; sequence.len()];
        for step in 0..sequence.len() {
            let at = |step: usize| if over.op == Op::Before { step } else { (sequence.len() - 1).wrapping_sub(step) };
            self.data.foresee(over.ty, sequence.get(at(step + 16)));
            values[at(step)] = total.clone();
            total = total.and_then(|total| self.try_step(term, total, forwards(sequence[at(step)])));
        }
        Ok(Running::Values(values))
    }

    fn try_step(&mut self, term: &Term, total: Value, item: i64) -> Option<Value> {
        let outer = self.scope.len();
        let next = self.step(term, total, item).ok();
        self.scope.truncate(outer);
        next
    }

    /// The sequence of `before(x)` or `after(x)`, and the position of `x` in it.
    fn position(&mut self, term: &Term) -> Result<(Arc<[i64]>, Option<usize>)> {
        let (sequence, x) = (self.items(&term.args[0])?, self.word(&term.args[1])?);
        let is_x = |&position: &usize| sequence.get(position).is_some_and(|&entry| forwards(entry) == x);
        let Indexes { recent, positions, .. } = &mut self.indexes;
        let position = if sequence.len() < MANY {
            (0..sequence.len()).find(is_x)
        } else if let Some(near) = [*recent, *recent + 1].into_iter().find(is_x) {
            Some(near)
        } else {
            if !positions.as_ref().is_some_and(|(known, _)| Arc::ptr_eq(known, &sequence)) {
                let mut index = vec![u32::MAX; self.data.size(term.ty.dom().expect("rows"))];
                sequence.iter().enumerate().rev().for_each(|(at, &entry)| index[forwards(entry) as usize] = at as u32);
                *positions = Some((sequence.clone(), index));
            }
            positions.as_ref().map(|(_, index)| index[x as usize] as usize).filter(is_x)
        };
        *recent = position.unwrap_or(0);
        Ok((sequence, position))
    }

    /// The same sequence, and the positions on that side of `x`: none if `x` is not in it.
    pub(super) fn side(&mut self, term: &Term) -> Result<(Arc<[i64]>, Range<usize>)> {
        let (sequence, position) = self.position(term)?;
        let side = position.map_or(0..0, |at| if term.op == Op::Before { 0..at } else { at + 1..sequence.len() });
        Ok((sequence, side))
    }

    /// Whether a row is in `before(x)` or `after(x)`, without making that set.
    pub(super) fn is_beside(&mut self, row: &Term, beside: &Term) -> Result<bool> {
        let (wanted, (sequence, side)) = (self.word(row)?, self.side(beside)?);
        Ok(sequence[side].iter().any(|&entry| forwards(entry) == wanted))
    }

    /// The edges of `path(t, a, _)` or `rooted(t, a)`, hung from `a`, unless they have a cycle.
    pub fn hang(&mut self, term: &Term) -> Result<Option<Arc<Tree>>> {
        let (edges, roots) = (self.items(&term.args[0])?, self.nodes(&term.args[1])?);
        match &self.indexes.tree {
            Some((known, its_roots, tree)) if Arc::ptr_eq(known, &edges) && *its_roots == roots => Ok(tree.clone()),
            _ => {
                let tree = Tree::hang(self.edges(&term.args[0]), &edges, &roots).map(Arc::new);
                Ok(self.indexes.tree.insert((edges, roots, tree)).2.clone())
            }
        }
    }

    pub(super) fn tree(&mut self, path: &Term) -> Result<Arc<Tree>> {
        self.hang(path)?.ok_or_else(|| {
            Error::at(path.span, "these edges have a cycle, so the path is not one of a kind")
                .hint("require `acyclic` or `rooted` of them on an earlier line")
        })
    }
}
