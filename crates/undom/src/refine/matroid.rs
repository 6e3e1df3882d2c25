//! Finite differencing of independence: `acyclic` is kept in a union-find, and counts in counters.

use super::Statement;
use super::greedy::Assembly;
use super::hoisting::Writer;
use super::kernel::Idiom;
use crate::derive::greedy::{Caps, Matroid};
use crate::term::{Graph, Interval, TableId, Term, Type};
use crate::value::Value;

/// A matroid's test, with the arrays that it reads.
pub(super) struct Independence<'a> {
    matroid: &'a Matroid,
    /// For each of the matroid's caps.
    counters: Vec<TableId>,
    size: TableId,
    /// The union-find, and how many edges come before the last of a spanning tree.
    forest: Option<(Graph, TableId, Term)>,
}

/// What is known of an element that fits.
struct Fit {
    groups: Vec<[Term; 1]>,
    /// Whether its group has fewer than it must.
    owed: Term,
    roots: Option<[Term; 2]>,
    joins: Term,
}

impl<'a> Independence<'a> {
    pub fn new(assembly: &mut Assembly, matroid: &'a Matroid) -> Self {
        let groups = |caps: &Caps| assembly.refiner.data.signature.table(caps.most).dims.clone();
        let dims: Vec<_> = matroid.caps.iter().map(groups).collect();
        let counters = dims.iter().map(|dims| assembly.counter("count", dims, 0)).collect();
        // Elements that a group must have count towards the size from the start.
        let owed = matroid.caps.iter().filter_map(|caps| caps.least).map(|(_, sum)| sum).sum();
        let size = assembly.counter("size", &[], owed);
        let forest = matroid.graph.map(|graph| {
            // A root holds the size of its tree, negated.
            let size = assembly.refiner.data.size(graph.nodes) as f64;
            let nodes = Interval::new(-size, size - 1.0);
            let parent = assembly.array("parent", &[graph.nodes], Type::Int, nodes, Value::Int(-1));
            (graph, parent, &assembly.refiner.data.size_term(graph.nodes) - &Term::int(2))
        });
        Independence { matroid, counters, size, forest }
    }

    /// What the test of an element reads, as in [`super::greedy::GreedyKernel::reads`].
    pub fn reads(&self) -> Vec<Vec<TableId>> {
        let ends = self.forest.iter().flat_map(|&(Graph { from, to, .. }, parent, _)| {
            [vec![from], vec![to], vec![from, parent], vec![to, parent]]
        });
        ends.chain(self.matroid.caps.iter().map(|caps| vec![caps.group])).collect()
    }

    /// Counts only rise and trees only merge, so an element that does not fit never will.
    fn require_fit(&self, writer: &mut Writer, x: &Term) -> Fit {
        let (mut owed, mut joins) = (Term::bool(false), Term::bool(false));
        let groups: Vec<_> =
            self.matroid.caps.iter().map(|caps| [writer.lookup(caps.group, std::slice::from_ref(x))]).collect();
        for ((caps, &counter), group) in self.matroid.caps.iter().zip(&self.counters).zip(&groups) {
            let count = writer.read(counter, group);
            writer.require(&count.lt(&writer.lookup(caps.most, group)), "its group has room");
            owed = caps.least.map_or(owed, |(least, _)| count.lt(&writer.lookup(least, group)));
        }
        let roots = (self.forest.as_ref())
            .map(|&(graph, parent, _)| [graph.from, graph.to].map(|end| root(writer, graph, parent, end, x)));
        if let Some([a, b]) = &roots {
            joins = !&a.equals(b);
            writer.require(&joins.or(&Term::bool(!self.matroid.acyclic)), "it closes no cycle");
        }
        Fit { groups, owed, roots, joins }
    }

    /// Writes a word if the element still fits.
    pub fn is_open(&self, writer: &mut Writer, x: &Term) {
        self.require_fit(writer, x);
        writer.push(Statement::Output(vec![Term::int(1)]));
    }

    /// Takes an element if it fits, and either something calls for it or it helps. `append` gives
    /// the number of those that were taken before.
    pub fn take(&self, writer: &mut Writer, key: &Term, x: &Term, append: &dyn Fn(&mut Writer, &Term) -> Term) {
        let (matroid, Fit { groups, owed, roots, joins }) = (self.matroid, self.require_fit(writer, x));
        let count = writer.read(self.size, &[]);
        let below =
            |limit: Option<i64>, or_else| limit.map_or(Term::bool(or_else), |limit| count.lt(&Term::int(limit)));
        let helps = match &matroid.helps_below {
            Some(limit) if limit.is(f64::INFINITY) => Term::bool(true),
            Some(limit) => key.lt(limit),
            None => Term::bool(false),
        };
        let is_forced = matroid.forced_key.as_ref().map_or(Term::bool(false), |least| key.le(least));
        let needed = owed.or(&is_forced).or(&joins.and(&Term::bool(matroid.spanning)));
        let wanted = below(matroid.size.1, true).and(&helps.or(&below(matroid.size.0, false)));
        writer.require(&needed.or(&wanted), "it is needed, or it helps");
        self.counters.iter().zip(&groups).for_each(|(&counter, group)| drop(writer.count(counter, group)));
        if matroid.size != (None, None) {
            writer.write(self.size, &[], &owed.choose(&count, &(&count + &Term::int(1))));
        }
        let ahead = append(writer, x);
        let (Some([a, b]), Some((graph, parent, last))) = (&roots, self.forest.clone()) else { return };
        writer.require(&joins, "it joins two trees");
        writer.idiom(|writer| {
            let [a_size, b_size] = [a, b].map(|root| writer.read(parent, &[root.row(graph.nodes)]));
            let (larger, smaller) = (a_size.le(&b_size).choose(a, b), a_size.le(&b_size).choose(b, a));
            writer.write(parent, &[larger.row(graph.nodes)], &(&a_size + &b_size));
            writer.write(parent, &[smaller.row(graph.nodes)], &larger);
            Idiom::Union(parent, [a.clone(), b.clone()])
        });
        writer.stop_if(&Term::bool(matroid.acyclic).and(&ahead.equals(&last)), "one tree is left");
    }
}

/// The root of the tree that holds one end of an edge. The way there is halved for the next time.
fn root(writer: &mut Writer, graph: Graph, parent: TableId, end: TableId, edge: &Term) -> Term {
    let node = writer.lookup(end, std::slice::from_ref(edge));
    let mut root = node.position();
    writer.idiom(|writer| {
        let at = writer.variable(if end == graph.from { "from_root" } else { "to_root" }, &root);
        let here = at.term().row(graph.nodes);
        writer.open_block();
        let above = writer.read(parent, std::slice::from_ref(&here));
        writer.require(&Term::int(0).le(&above), "the root is farther up");
        let beyond = writer.read(parent, &[above.max(&Term::int(0)).row(graph.nodes)]);
        let next = beyond.lt(&Term::int(0)).choose(&above, &beyond);
        writer.write(parent, &[here], &next);
        writer.set(&at, &next);
        writer.close_repeating();
        root = at.term();
        Idiom::Find(at, parent, node)
    });
    root
}
