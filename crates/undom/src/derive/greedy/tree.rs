//! Trees of paths from one source, as in the paper's section 5.1.
//!
//! Premises: every feasible result is a tree that reaches the same nodes; and the cost is monotone
//! in one label of the path to each node. Conclusion: if one tree gives every node its best label at
//! once, it is optimal. The closest-first argument on a single path then yields that tree.

use super::exchange::Subset;
use super::{Attempt, Strategy, closest, obstacle};
use crate::data::Data;
use crate::prover::{Demands, Direction, Fact, Premise, Ranges, laws, prove};
use crate::rounding;
use crate::rules::{Rule, Rules};
use crate::spec::{Shape, Specification, Unknown};
use crate::term::{Op, Reduce, Term, Type, Var};

const ARGUMENT: &str = "closest-first";

/// The aggregates and folds along `path(tree, a, b)` for a fixed `a`.
pub(crate) fn paths_in(cost: &Term, tree: &Var) -> Vec<Term> {
    let mut found = Vec::new();
    cost.rewrite(&mut |term| {
        let (Op::Reduce(..) | Op::Fold(..), [over, ..]) = (&term.op, term.args.as_slice()) else { return None };
        let [edges, from, _] = over.args_of(Op::Path)?;
        (edges.is_var(tree) && from.is_closed()).then(|| found.push(term.clone())).map(|()| term.clone())
    });
    found
}

pub(super) fn derive(spec: &Specification, subset: &Subset, data: &mut Data, rules: Rules) -> Attempt<Strategy> {
    let fail = |span, why| obstacle(ARGUMENT, span, why);
    let graph = subset.z.ty.dom().and_then(|dom| data.signature.graph(dom)).ok_or(None)?;
    let (route, paths) = (Var::new("route", Type::Seq(graph.edges)), paths_in(&subset.cost, &subset.z));
    let along = |path: &Term| path.replace(&path.args[0], &route.term());
    let (source, label) = (paths[0].args[0].args[1].clone(), along(&paths[0]));
    if !label.only(&[&route]) || paths.iter().any(|path| path.args[0].args[1] != source || !along(path).same(&label)) {
        return Err(fail(subset.cost.span, "does not ask the same of the path to each node"));
    }
    let has = |op| subset.predicate(op).is_some();
    let is_tree = match subset.predicate(Op::Rooted) {
        Some(rooted) => rooted.args[1] == source,
        None => !graph.directed && !source.ty.is_set() && has(Op::Acyclic) && has(Op::Connected),
    };
    if !is_tree {
        return Err(fail(subset.cost.span, "follows paths in what need not be a tree from their source"));
    }
    if let Some(other) = subset.others.first().or((!subset.forced.is_false()).then_some(&subset.forced)) {
        return Err(fail(other.span, "ties the paths to different nodes together"));
    }

    let (ranges, touched) = (Ranges::new(data), Var::new("reached", Type::set_of(graph.nodes)));
    let mut labels = Vec::new();
    let outer = subset.cost.rewrite(&mut |term| {
        if term.args_of(Op::Nodes).is_some_and(|[edges]| edges.is_var(&subset.z)) {
            return Some(touched.term());
        }
        let var = paths.contains(term).then(|| Var::new("label", term.ty))?;
        ranges.enter(&var, ranges.of(term));
        labels.push(var.clone());
        Some(var.term())
    });
    let mut demands = Demands::on(&labels);
    let proof = prove(&ranges, &outer, Direction::Down, &mut demands);
    let mut asked = demands.relation.iter().filter_map(|(_, direction)| *direction);
    let better = asked.next().unwrap_or(Direction::Down);
    let ends_vary = paths.iter().any(|path| path.args[0].args[2].mentions(&subset.z));
    if outer.mentions(&subset.z) || ends_vary || better == Direction::Same || asked.any(|other| other != better) {
        return Err(fail(subset.cost.span, "is not monotone in the cost of each path"));
    }
    // The steps of a fold are regrouped on their way into a label.
    if matches!(label.op, Op::Fold(..)) && rounding::amplifies(&outer, &|real| demands.concern(real)) {
        return Err(fail(subset.cost.span, "compares or rounds a real that runs along each path"));
    }
    let mut premises = vec![Premise::Moves(demands.relation.clone().into(), proof)];
    if source.ty.is_set() {
        let is_same = roots_count_for_nothing(subset, &source, &paths, better, data);
        premises.extend(is_same.ok_or_else(|| fail(subset.cost.span, "depends on which of the roots have edges"))?);
    }
    let fact = Fact::new(Rule::Greedy, "A tree that gives every node its best label is optimal.").by(
        laws::PATH_TREE,
        subset.cost.span,
        "the cost is monotone in the label of each node",
        premises,
    );

    let edge = Var::new("e", subset.element.ty);
    let admitted = subset.element.term().is_in(&subset.of).and(&subset.admitted);
    // The tree's requirements see an edge as the data has it, whichever way a path travels it.
    let ends = |term: &Term| term.op == Op::Lookup(graph.from) || term.op == Op::Lookup(graph.to);
    let admitted = match admitted.find(&ends).filter(|_| !graph.directed) {
        Some(_) => data
            .tabulate("admitted", &admitted, std::slice::from_ref(&subset.element))
            .map(|id| data.lookup(id, &[edge.term()]))
            .ok_or(None)?,
        None => admitted.substitute(&subset.element, &edge.term()),
    };
    let shape = Shape::Route { simple: false, graph, from: source.clone(), to: source };
    let one_path = Specification {
        unknown: Unknown::Result { var: route.clone(), shape, span: paths[0].args[0].span },
        requires: vec![Term::over(Reduce::All, &edge, &route.term(), &admitted)],
        cost: label,
        maximize: better == Direction::Up,
        ..spec.clone()
    };
    let mut strategy = closest::of_spec(&one_path, false, data, rules)?;
    strategy.ranges.absorb(&ranges);
    strategy.facts.push(fact);
    Ok(strategy)
}

/// Forests reach the same nodes, but a root that has no edges in one is not among its `nodes`. So the premises
/// under which no aggregate over those tells.
fn roots_count_for_nothing(
    subset: &Subset,
    roots: &Term,
    paths: &[Term],
    better: Direction,
    data: &Data,
) -> Option<Vec<Premise>> {
    let (touched, mut premises) = (subset.z.term().unary(Op::Nodes, roots.ty), Vec::new());
    let rest = subset.cost.rewrite(&mut |term| {
        let (Op::Reduce(how, node), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let own = |path: &Term| paths.contains(path) && path.args[0].args[2].is_var(node);
        // No label is better than a root's, and a root that has an edge has a node below it.
        let worst = if better == Direction::Down { Reduce::Max } else { Reduce::Min };
        if *over != touched {
            return None;
        }
        if *how != worst || !own(body) || !filter.is_true() {
            let at_root = filter
                .choose(body, &how.unit(term.ty))
                .rewrite(&mut |part| own(part).then(|| part.replace(&part.args[0], &Term::empty(part.args[0].ty))));
            let is_unit = Term::over(Reduce::All, node, roots, &at_root.equals(&how.unit(term.ty)));
            premises.push((is_unit.is_closed() && data.may_assume(&is_unit)).then_some(Premise::Holds(is_unit))?);
        }
        Some(Var::new("all", term.ty).term())
    });
    rest.find(&|part| *part == touched).is_none().then_some(premises)
}
