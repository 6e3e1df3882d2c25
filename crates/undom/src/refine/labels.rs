//! The greedy choices among nodes: each node keeps its best offer in an array, with the arc that made it.

use undom_search::Queue;

use super::greedy::{Assembly, NO_ARC, Parts, ROOT, Record};
use super::{Function, Statement};
use crate::data::Arcs;
use crate::derive::greedy::{Cut, Labels};
use crate::prover::Direction;
use crate::term::{Interval, Op, TableId, Term, Type, Var};
use crate::value::Value;

fn arcs_in(assembly: &mut Assembly, arcs: &Arcs) -> TableId {
    let range = Interval::new(ROOT as f64, assembly.refiner.data.size(arcs.dom) as f64);
    assembly.array("arc_in", &[arcs.graph.nodes], Type::Int, range, Value::Int(NO_ARC))
}

fn functions(initial: Vec<Statement>, inputs: [Option<Var>; 2], take: Vec<Statement>) -> Vec<Function> {
    vec![
        Function { name: "initial", inputs: [None, None], body: initial },
        Function { name: "take", inputs, body: take },
    ]
}

pub(super) fn closest(assembly: &mut Assembly, labels: &Labels, buckets: bool) -> Parts {
    let Labels { arcs, source, target, node, arc, guards, label, next, better, rise, ranks, .. } = labels;
    let (less, ty, made) = (*better == Direction::Down, label.var.ty, assembly.made);
    let key_of = |label: &Term| if less { label.clone() } else { -label };
    // Where a value worse than any label exists, it stands for "not reached", and saves a test.
    let range = assembly.refiner.ranges.of(&label.var.term());
    let (worst, unbounded) =
        if less { (range.hi * 2.0 + 1.0, range.above) } else { (range.lo * 2.0 - 1.0, range.below) };
    let beyond = if less { range.hi.max(0.0) + 1.0 } else { range.lo.min(0.0) - 1.0 };
    let beyond = (!unbounded && Interval::point(worst).is_modest()).then_some(beyond);
    let beyond = beyond.or((range.open && !unbounded).then_some(if less { f64::INFINITY } else { f64::NEG_INFINITY }));
    let fill = match beyond.unwrap_or(0.0) {
        fill if ty == Type::Real => Value::Real(fill),
        fill if fill.is_infinite() => Value::Infinity(less),
        fill => Value::Int(fill as i64),
    };
    let (best, arc_in) = (assembly.array("label", &[arcs.graph.nodes], ty, range, fill), arcs_in(assembly, arcs));
    let key_at = |node: &Term, label: &Term| {
        ranks.map_or_else(|| key_of(label), |ranks| Term::lookup(ranks, Type::Int, std::slice::from_ref(node)))
    };
    let (key, inputs) = assembly.inputs(&key_at(&node.term(), &label.var.term()), node);
    let initial = assembly.body(|writer| {
        if source.ty.is_set() {
            writer.open_loop(node, source);
        }
        let source = &if source.ty.is_set() { node.term() } else { source.clone() };
        writer.write(best, std::slice::from_ref(source), &label.initial);
        writer.write(arc_in, std::slice::from_ref(source), &Term::int(ROOT));
        writer.offer(&key_at(source, &label.initial), source);
    });
    let leaving = arcs.leaving(assembly.refiner.data, &node.term());
    let take = assembly.body(|writer| {
        writer.read_as(&label.var, best, &[node.term()]);
        writer.require(&key.equals(&key_at(&node.term(), &label.var.term())), "no better offer came after this one");
        writer.count(made, &[]);
        if let Some(target) = target.as_ref().filter(|_| rise.is_some()) {
            if target.ty.is_set() {
                let other = Var::new("other", node.ty);
                writer.open_block();
                writer.require(&node.term().is_in(target), "it is the closest target");
                writer.open_loop(&other, target);
                writer.require(&!&other.term().equals(&node.term()), "the routes to the others are dropped");
                writer.write(arc_in, &[other.term()], &Term::int(NO_ARC));
                writer.close();
                writer.close();
            }
            writer.stop_if(&node.term().is_among(target), "the target's label is final");
        }
        writer.open_loop(arc, &leaving);
        let head = [writer.name("neighbour", &writer.lookup(arcs.head, &[arc.term()]), false)];
        let known = writer.read(best, &head);
        let fresh = beyond.map_or_else(|| writer.read(arc_in, &head).equals(&Term::int(NO_ARC)), |_| Term::bool(false));
        let improves = |label: &Term| fresh.or(&if less { label.lt(&known) } else { known.lt(label) });
        if rise.is_some() && ranks.is_none() && !writer.ranges().is_total(next) {
            writer.require(&improves(&label.var.term()), "the arc leads to a node that is not yet final");
        }
        guards.iter().for_each(|guard| writer.require(guard, super::GUARD));
        let longer = writer.name("next", next, false);
        writer.require(&improves(&longer), "the route dominates the one that is known");
        writer.write(best, &head, &longer);
        let is_new = ranks.map(|_| writer.read(arc_in, &head).equals(&Term::int(NO_ARC)));
        writer.write(arc_in, &head, &arc.term().position());
        is_new.iter().for_each(|is_new| writer.require(is_new, "the node does not wait yet"));
        writer.offer(&key_at(&head[0], &longer), &head[0]);
    });
    let queue = match rise {
        None => Queue::first_in_first_out(),
        Some(_) if !buckets => Queue::heap(),
        Some(rise) if ty == Type::Real && ranks.is_none() => Queue::rising_reals(rise.lo, rise.hi),
        Some(rise) => Queue::rising(rise.lo as u64, rise.hi as u64),
    };
    let mut reads = vec![vec![best], vec![arcs.first], vec![arcs.first, arcs.head]];
    next.rewrite(&mut |term| {
        let Op::Lookup(column) = term.op else { return None };
        reads.extend(matches!(term.args.as_slice(), [row] if row.is_var(arc)).then(|| vec![arcs.first, column]));
        None
    });
    Parts { functions: functions(initial, inputs, take), queue, record: Record::Arcs(arc_in), reads }
}

pub(super) fn across_cut(assembly: &mut Assembly, Cut { arcs, edge, admitted, key, root }: &Cut) -> Parts {
    let (nodes, made) = (arcs.graph.nodes, assembly.made);
    let (node, arc) = (Var::new("node", Type::Row(nodes)), Var::new("arc", Type::Row(arcs.dom)));
    let range = assembly.refiner.ranges.of(key);
    let (least, arc_in) = (assembly.array("least", &[nodes], key.ty, range, Value::Int(0)), arcs_in(assembly, arcs));
    let joined = assembly.array("joined", &[nodes], Type::Bool, Interval::new(0.0, 1.0), Value::Bool(false));
    let (_, inputs) = assembly.inputs(key, &node);
    let initial = assembly.body(|writer| {
        // Any node may start a tree, but only when no edge waits.
        writer.open_loop(&node, &root.as_ref().map_or(Term::everything(nodes), Term::single));
        writer.offer(&Term::infinity(true, key.ty), &node.term());
    });
    let (leaving, along) =
        (arcs.leaving(assembly.refiner.data, &node.term()), arcs.edge_of(assembly.refiner.data, &arc.term()));
    let take = assembly.body(|writer| {
        let done = writer.read(joined, &[node.term()]);
        writer.require(&!&done, "the node is not yet in a tree");
        writer.write(joined, &[node.term()], &Term::bool(true));
        writer.count(made, &[]);
        writer.open_loop(&arc, &leaving);
        let head = [writer.name("neighbour", &writer.lookup(arcs.head, &[arc.term()]), false)];
        let inside = writer.read(joined, &head);
        writer.require(&!&inside, "the edge leaves the tree");
        writer.require(&admitted.substitute(edge, &along), "the edge is allowed");
        let offer = writer.name("offer", &key.substitute(edge, &along), true);
        let (known, by) = (writer.read(least, &head), writer.read(arc_in, &head));
        writer.require(&by.equals(&Term::int(NO_ARC)).or(&offer.lt(&known)), "it is the least edge to its node");
        writer.write(least, &head, &offer);
        writer.write(arc_in, &head, &arc.term().position());
        writer.offer(&offer, &head[0]);
    });
    Parts {
        functions: functions(initial, inputs, take),
        queue: Queue::heap(),
        record: Record::Arcs(arc_in),
        reads: Vec::new(),
    }
}
