//! Requirements on a set of edges. Each asks for a tree among them that hangs from some roots.

use super::builder::Builder;
use super::expr::Expr;
use super::routes::Path;
use crate::branch::model::{Link, Lit, ONE, Tree, ZERO};
use crate::circuit::{Ground, Wire};
use crate::data::{Data, Edges};
use crate::eval::Evaluator;
use crate::numeric::graph::Components;
use crate::term::{Op, Term};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Root,
    /// It hangs from another node.
    Needed,
    /// It hangs from another node, or is a root.
    Free,
    /// It hangs from another node, or is not in the tree.
    Optional,
    Absent,
}

pub(super) struct Hanging<'a> {
    graph: Edges<'a>,
    /// Each edge that may be chosen, and whether it is.
    pub chosen: Vec<(i64, Wire)>,
    roles: Vec<Role>,
    is_directed: bool,
    /// Whether every chosen edge is in the tree.
    is_whole: bool,
    /// The one leaf, if the tree is a path.
    end: Option<usize>,
}

pub(super) fn is_about_edges(condition: &Term) -> bool {
    matches!(condition.op, Op::Acyclic | Op::Connected | Op::Spanning | Op::Rooted | Op::Joins)
}

/// The nodes that can be reached from these.
fn reached(graph: Edges, roots: &[i64]) -> Vec<bool> {
    let mut next = vec![Vec::new(); graph.nodes];
    for (from, to) in graph.all() {
        next[from].push(to);
        next[to].extend((!graph.directed).then_some(from));
    }
    let (mut is_reached, mut open) =
        (vec![false; graph.nodes], Vec::from_iter(roots.iter().map(|&root| root as usize)));
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut is_reached[node], true) {
            open.extend(&next[node]);
        }
    }
    is_reached
}

/// The trees that these conditions ask for. `None` if their nodes depend on the result.
pub(super) fn hangings<'a>(conditions: &[Term], ground: &mut Ground, data: &'a Data) -> Option<Vec<Hanging<'a>>> {
    let says = |op: Op, edges: &Term| conditions.iter().any(|other| other.op == op && other.args[0] == *edges);
    let mut all = Vec::new();
    for condition in conditions {
        let edges = &condition.args[0];
        let graph = data.edges(data.signature.graph(edges.ty.dom()?)?);
        let named = || Evaluator::new(data).nodes(Some(&condition.args[1]).filter(|nodes| nodes.is_closed())?).ok();
        let mut roles = vec![Role::Needed; graph.nodes];
        match condition.op {
            Op::Acyclic if says(Op::Connected, edges) || says(Op::Spanning, edges) => continue,
            Op::Acyclic => roles.fill(Role::Free),
            Op::Connected => roles.iter_mut().take(1).for_each(|role| *role = Role::Root),
            Op::Spanning => {
                let mut pieces = Components::of(graph, 0..graph.from.len());
                (0..graph.nodes).filter(|&node| pieces.find(node) == node).for_each(|node| roles[node] = Role::Root);
            }
            Op::Rooted => {
                let roots = named()?;
                roles =
                    reached(graph, &roots).into_iter().map(|is| if is { Role::Needed } else { Role::Absent }).collect();
                roots.iter().for_each(|&root| roles[root as usize] = Role::Root);
            }
            _ => {
                roles.fill(Role::Optional);
                let kinds = [Role::Root].into_iter().chain(std::iter::repeat(Role::Needed));
                named()?.iter().zip(kinds).for_each(|(&node, role)| roles[node as usize] = role);
            }
        }
        all.push(Hanging {
            chosen: ground.members(edges)?.to_vec(),
            is_directed: graph.directed && condition.op == Op::Rooted,
            is_whole: condition.op == Op::Rooted || (condition.op != Op::Joins && says(Op::Acyclic, edges)),
            graph,
            roles,
            end: None,
        });
    }
    Some(all)
}

impl<'a> Hanging<'a> {
    /// A path is a tree that hangs from its source, and never forks.
    pub fn path(path: &Path, ground: &mut Ground, data: &'a Data) -> Option<Self> {
        let (graph, [source, target]) = (data.edges(path.graph), path.ends);
        let mut roles = vec![Role::Optional; graph.nodes];
        (roles[target], roles[source]) = (Role::Needed, Role::Root);
        let chosen = ground.members(&path.edges.term())?.to_vec();
        Some(Hanging { graph, chosen, roles, is_directed: graph.directed, is_whole: true, end: Some(target) })
    }

    pub fn post(&self, forms: &[Expr], builder: &mut Builder) {
        let is_present = |role: &Role| match role {
            Role::Optional => builder.new_var(0, 1),
            Role::Absent => ZERO,
            _ => ONE,
        };
        let mut tree = Tree { present: self.roles.iter().map(is_present).collect(), ..Tree::default() };
        for (to, role) in self.roles.iter().enumerate().filter(|own| matches!(own.1, Role::Root | Role::Free)) {
            let var = if *role == Role::Root { ONE } else { builder.new_var(0, 1) };
            tree.arcs.push(Link { from: self.roles.len(), to, var });
        }
        for &(edge, wire) in &self.chosen {
            let ((a, b), is_chosen) = (self.graph.ends(edge as usize), &forms[wire as usize]);
            let may_hang = |&(from, to): &(usize, usize)| {
                from != to
                    && Some(from) != self.end
                    && self.roles[from] != Role::Absent
                    && !matches!(self.roles[to], Role::Root | Role::Absent)
            };
            let mut unused = is_chosen.clone();
            for (from, to) in [(a, b), (b, a)].into_iter().take(if self.is_directed { 1 } else { 2 }).filter(may_hang) {
                let own = self.is_directed.then(|| builder.truth(is_chosen));
                let var = match own {
                    Some(lit) => builder.flag(lit),
                    None => builder.new_var(0, 1),
                };
                builder.clause([!Lit::on(var), Lit::on(tree.present[from])]);
                unused = unused.minus(&builder.expr(var));
                tree.arcs.push(Link { from, to, var });
            }
            builder.post(&[], &unused.times(-1));
            if self.is_whole {
                builder.post(&[], &unused);
            }
        }
        let mut ways_in: Vec<_> = tree.present.iter().map(|&var| vec![!Lit::on(var)]).collect();
        tree.arcs.iter().for_each(|arc| ways_in[arc.to].push(Lit::on(arc.var)));
        ways_in.iter().for_each(|lits| builder.group(lits, true));
        if let Some(end) = self.end {
            let mut ways_on: Vec<_> = tree.present.iter().map(|&var| vec![!Lit::on(var)]).collect();
            tree.arcs
                .iter()
                .filter(|arc| arc.from < self.roles.len())
                .for_each(|arc| ways_on[arc.from].push(Lit::on(arc.var)));
            ways_on.swap_remove(end);
            ways_on.iter().for_each(|lits| builder.group(lits, true));
        }
        builder.model.trees.push(tree);
    }
}
