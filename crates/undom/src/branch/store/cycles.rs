//! No cycle: the arc that would lead from the end of a chain back to its start is ruled out.

use super::wiring::Wiring;
use super::{NONE, Narrowed, Reason, Store};
use crate::branch::model::{Link, Lit, Tree};

/// For each node, the arc into it and an arc out of it that were chosen last. Each counts only while it still is.
#[derive(Clone)]
pub(super) struct Chains {
    into: Vec<u32>,
    out_of: Vec<u32>,
}

impl Chains {
    pub fn new(tree: &Tree) -> Chains {
        Chains { into: vec![NONE; tree.present.len()], out_of: vec![NONE; tree.present.len()] }
    }
}

impl Store {
    /// Follows chosen arcs from a node, and notes them. It gives the node where they end, or come back to `stop`.
    fn follow(&mut self, tree: usize, mut node: usize, stop: usize, is_forward: bool) -> usize {
        let (arcs, chains) = (&self.model.trees[tree].arcs, &self.chains[tree]);
        let steps = if is_forward { &chains.out_of } else { &chains.into };
        // A cycle that has yet to be propagated may be in the way.
        for _ in 0..steps.len() {
            let chosen = arcs.get(steps[node] as usize).filter(|arc| node != stop && self.holds(Lit::on(arc.var)));
            let Some(arc) = chosen else { break };
            self.noted.push(Lit::on(arc.var));
            node = if is_forward { arc.to } else { arc.from };
        }
        node
    }

    pub(super) fn join(&mut self, tree: usize, arc: u32, wiring: &Wiring) -> Narrowed {
        let (Link { from, to, var }, start) = (self.model.trees[tree].arcs[arc as usize], self.noted.len());
        (self.chains[tree].into[to], self.chains[tree].out_of[from]) = (arc, arc);
        self.noted.push(Lit::on(var));
        let first = self.follow(tree, from, to, false);
        if first == to {
            return self.raise(Lit::FALSE, Reason::Noted(start as u32, self.noted.len() as u32));
        }
        let last = self.follow(tree, to, first, true);
        let reason = Reason::Noted(start as u32, self.noted.len() as u32);
        self.work += (self.noted.len() - start + wiring.arcs_in[tree][first].len() / 4) as u64;
        for &back in &wiring.arcs_in[tree][first] {
            let back = self.model.trees[tree].arcs[back as usize];
            if back.from == last {
                self.raise(!Lit::on(back.var), reason)?;
            }
        }
        Ok(())
    }
}
