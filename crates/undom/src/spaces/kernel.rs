//! Holds the compiled kernel against every space that it reaches, which tests the refinements too.

use undom_search::{Cost, Layout};

use super::tree::{Space, Tree, least};
use super::{Checked, Fault, Tally, ensure};
use crate::jit::Machine;
use crate::refine::Kernel;
use crate::term::Type;
use crate::value::Value;

/// No space of these tests has more subspaces.
const MOST_ROWS: usize = 512;

struct Walk<'a> {
    tree: &'a Tree<'a>,
    machine: &'a Machine<'a>,
    kernel: &'a Kernel,
    layout: Layout,
    room: Vec<u64>,
    /// Whether the kernel has met an error, so that it may have missed solutions.
    has_failed: bool,
    reached: u64,
}

pub fn check(tree: &Tree, kernel: &Kernel, machine: &Machine, tested: &mut Tally) -> Checked {
    let layout = kernel.packing.layout;
    let room = vec![0; MOST_ROWS * layout.stride()];
    let mut walk = Walk { tree, machine, kernel, layout, room, has_failed: false, reached: 0 };
    let (first, root) = (walk.call("initial", &[], 0), &tree.spaces[0]);
    let best = if first.is_empty() { None } else { walk.visit(root, &first)? };
    *tested.entry("kernel").or_default() += walk.reached;
    walk.keeps_the_best(root, best.as_ref())
}

impl Walk<'_> {
    fn call(&mut self, name: &str, space: &[u64], cost: u64) -> Vec<u64> {
        let function = self.kernel.function(name).expect("a kernel for a search");
        let written = self.machine.call(function, space, [cost as i64, i64::MAX], &mut self.room);
        self.has_failed |= written.is_err();
        self.room[..written.unwrap_or(0)].to_vec()
    }

    fn cost(&self, rank: u64) -> Value {
        match (self.tree.theory.objective().ty, rank as i64) {
            (Type::Real, i64::MIN) => Value::Real(f64::NEG_INFINITY),
            (Type::Real, rank) => Value::Real(f64::from_rank(rank)),
            (_, extreme @ (i64::MIN | i64::MAX)) => Value::Infinity(extreme > 0),
            (_, whole) => Value::Int(whole),
        }
    }

    /// A cost as the kernel would write it, which has one word for an infinity and the integer next to it.
    fn as_written(&self, cost: Option<&Value>) -> Option<Value> {
        cost.map(|cost| if let Value::Int(whole) = cost { self.cost(*whole as u64) } else { cost.clone() })
    }

    /// The least cost that the kernel finds in a space, whose `row` it has written.
    fn visit(&mut self, space: &Space, row: &[u64]) -> Result<Option<Value>, Fault> {
        let (tree, (words, tail)) = (self.tree, row.split_at(self.layout.width()));
        let (cost, bound, best) = (tail[0], self.cost(tail[1]), self.as_written(space.best.as_ref()));
        self.reached += 1;
        ensure(!tree.beats(best.as_ref(), Some(&bound)), "a compiled bound above the best completion", || {
            format!("it is {bound:?}, but {}", tree.describe(space))
        })?;
        let mut found = self.call("extract", words, cost).first().map(|&rank| self.cost(rank));
        let own = self.as_written(space.own.as_ref());
        let is_too_good =
            (space.is_whole || own.is_some()) && tree.beats(found.as_ref(), own.as_ref().or(best.as_ref()));
        let is_too_bad = !self.has_failed && tree.beats(own.as_ref(), found.as_ref());
        ensure(!is_too_good && !is_too_bad, "a compiled cost that is false", || {
            format!("it is {found:?} for {own:?}; {}", tree.describe(space))
        })?;
        if space.children.is_empty() && !space.is_whole {
            return Ok(found);
        }
        for row in self.call("split", words, cost).chunks(self.layout.stride()) {
            let choice = row[row.len() - 1] as u32;
            let mut children = space.children.iter().map(|&child| &tree.spaces[child]);
            let Some(child) = children.find(|child| child.run.last() == Some(&choice)) else {
                let detail = format!("it makes choice {choice} {}", tree.describe(space));
                return Err(Fault { kind: "a compiled move that the guards refuse", detail });
            };
            found = least(found, self.visit(child, row)?);
        }
        self.keeps_the_best(space, found.as_ref())?;
        Ok(found)
    }

    fn keeps_the_best(&self, space: &Space, found: Option<&Value>) -> Checked {
        let is_lost = self.tree.beats(self.as_written(space.best.as_ref()).as_ref(), found);
        ensure(!is_lost || !space.is_whole || self.has_failed, "a kernel that loses the best completion", || {
            format!("it finds {found:?}, but {}", self.tree.describe(space))
        })
    }
}
