//! A size for each broken requirement, which is zero just where it holds.

use super::Ground;
use crate::circuit::gates::{Function, Gate, Subgraph, Wire};
use crate::term::{Op, Reduce, Term, Type};

impl Ground<'_> {
    /// By how much a condition fails, in all.
    pub(super) fn flaw(&mut self, condition: &Term) -> Option<Wire> {
        let flaws = self.flaws(condition)?;
        Some(self.circuit.total(flaws))
    }

    /// By how much each of the things fails that a condition asks for.
    pub fn flaws(&mut self, condition: &Term) -> Option<Vec<Wire>> {
        let args = &condition.args;
        let mut flaws = match &condition.op {
            _ if condition.free.iter().all(|var| self.is_known(var)) => vec![self.falsity(condition)?],
            Op::And => {
                let first = self.flaws(&args[0])?;
                let is_lost = first.iter().any(|&flaw| self.circuit.fixed(flaw).is_some());
                if is_lost { first } else { [first, self.flaws(&args[1])?].concat() }
            }
            Op::Or => vec![self.least_flaw(&args[0], &args[1])?],
            Op::Reduce(Reduce::All, var) => {
                let mut flaws = Vec::new();
                self.each(condition, var, |ground, counts| {
                    flaws.extend(ground.flaws(&args[2])?.into_iter().map(|flaw| ground.circuit.when(counts, flaw)));
                    Some(())
                })?;
                flaws
            }
            Op::Fold(fold, None) => self.fold(condition, fold)?.flaws,
            Op::Le | Op::Lt | Op::Eq if args[0].ty.is_number() => vec![self.distance(condition)?],
            Op::Eq if args[0].ty.is_set() => {
                [self.missing(&args[0], &args[1])?, self.missing(&args[1], &args[0])?].concat()
            }
            Op::Subset => self.missing(&args[0], &args[1])?,
            Op::Acyclic | Op::Connected | Op::Spanning => vec![self.unlike_a_tree(condition)?],
            _ => vec![self.falsity(condition)?],
        };
        flaws.retain(|&flaw| self.circuit.fixed(flaw) != Some(0.0));
        Some(flaws)
    }

    fn falsity(&mut self, condition: &Term) -> Option<Wire> {
        self.wire(condition).map(|truth| self.circuit.not(truth))
    }

    fn least_flaw(&mut self, first: &Term, second: &Term) -> Option<Wire> {
        let first = self.flaw(first)?;
        if self.circuit.fixed(first) == Some(0.0) {
            return Some(first);
        }
        let second = self.flaw(second)?;
        Some(match (self.circuit.fixed(first), self.circuit.fixed(second)) {
            (Some(_), _) | (_, Some(0.0)) => second,
            (_, Some(_)) => first,
            _ => self.circuit.gate(Gate::Min(first, second)),
        })
    }

    /// How far the two sides of a comparison are from meeting it.
    fn distance(&mut self, comparison: &Term) -> Option<Wire> {
        let (a, b) = (self.wire(&comparison.args[0])?, self.wire(&comparison.args[1])?);
        let over = self.circuit.minus(a, b);
        Some(match comparison.op {
            Op::Eq => self.circuit.gate(Gate::Call(Function::Abs, over, over)),
            Op::Le => self.circuit.excess(over),
            _ => {
                let beyond = self.circuit.sum(1.0, [(over, 1.0)]);
                if comparison.args[0].ty == Type::Int {
                    return Some(self.circuit.excess(beyond));
                }
                let fails = self.circuit.gate(Gate::AtMost(b, a));
                self.circuit.when(fails, beyond)
            }
        })
    }

    /// For each member that one set may have, whether it has it and the other does not.
    fn missing(&mut self, part: &Term, whole: &Term) -> Option<Vec<Wire>> {
        let (part, whole) = (self.members(part)?, self.members(whole)?);
        let lacks = |&(member, is_in): &(i64, Wire)| {
            let is_there = self.has(&whole, member);
            let is_absent = self.circuit.not(is_there);
            self.circuit.when(is_in, is_absent)
        };
        Some(part.iter().map(lacks).collect())
    }

    /// How many edges close a cycle, or how many more it would take to join the pieces.
    fn unlike_a_tree(&mut self, condition: &Term) -> Option<Wire> {
        let (data, chosen) = (self.eval.data, self.members(&condition.args[0])?);
        let graph = data.edges(data.signature.graph(condition.args[0].ty.dom()?)?);
        let edges = chosen.iter().map(|&(edge, is_in)| (graph.ends(edge as usize), is_in)).collect();
        let pieces = self.circuit.count_pieces(Subgraph { nodes: graph.nodes, edges });
        let fewest = match condition.op {
            Op::Acyclic => {
                let count = self.circuit.total(chosen.iter().map(|edge| edge.1));
                return Some(self.circuit.sum(-(graph.nodes as f64), [(pieces, 1.0), (count, 1.0)]));
            }
            Op::Connected => graph.nodes.min(1),
            _ => {
                let mut whole = crate::numeric::graph::Components::new(graph.nodes);
                graph.nodes - graph.all().filter(|&(from, to)| whole.join(from, to)).count()
            }
        };
        Some(self.circuit.sum(-(fewest as f64), [(pieces, 1.0)]))
    }
}
