//! What people want to know of a set of edges, beyond which they are.

use std::fmt::{Display, Write};

use crate::data::Data;
use crate::derive::greedy::paths_in;
use crate::eval::Evaluator;
use crate::eval::graphs::Components;
use crate::labels::Label;
use crate::spec::{Shape, Specification, Unknown};
use crate::term::{Graph, Op, Term, Var};
use crate::value::Value;

use crate::number::Number;

/// The result of a spec, if it is a set of a graph's edges.
fn edge_set<'a>(spec: &'a Specification, data: &Data) -> Option<(&'a Var, &'a Term, Graph)> {
    let Unknown::Result { var, shape: Shape::Subset(of), .. } = &spec.unknown else { return None };
    Some((var, of, data.signature.graph(var.ty.dom()?)?))
}

fn required(spec: &Specification, op: &Op, edges: &Var) -> Option<Term> {
    let mut conditions = spec.requires.iter().flat_map(Term::conjuncts);
    conditions.find(|condition| condition.op == *op && condition.args[0].is_var(edges))
}

#[derive(serde::Serialize)]
pub(super) struct Reached<'a> {
    pub node: Label<'a>,
    /// What the spec asks of the path to the node, if it asks anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Number>,
    pub parent: Option<Label<'a>>,
}

impl Reached<'_> {
    /// Appends its line. A tree may have millions, and `write!` is slow at whole numbers.
    pub fn describe(&self, text: &mut String) {
        let mut part = |words: &str, whole: Option<i64>, any: &dyn Display| {
            text.push_str(words);
            match whole {
                Some(whole) => text.push_str(itoa::Buffer::new().format(whole)),
                None => _ = write!(text, "{any}"),
            }
        };
        let number = |label: Label| if let Label::Number(number) = label { Some(number) } else { None };
        part("  ", number(self.node), &self.node);
        if let Some(cost) = self.cost {
            part(", cost ", if let Number::Int(whole) = cost { Some(whole) } else { None }, &cost);
        }
        self.parent.into_iter().for_each(|parent| part(", from ", number(parent), &parent));
        text.push('\n');
    }
}

/// Each node of a tree from a source.
pub(super) fn tree<'a>(
    spec: &Specification,
    data: &'a Data,
    edges: &Value,
) -> Option<impl Iterator<Item = Reached<'a>> + use<'a>> {
    let (var, _, graph) = edge_set(spec, data)?;
    let node = Var::new("v", crate::term::Type::Row(graph.nodes));
    let path = paths_in(&spec.cost, var).into_iter().next();
    let root = path
        .as_ref()
        .map(|path| path.args[0].args[1].clone())
        .or_else(|| Some(required(spec, &Op::Rooted, var)?.args[1].clone()));
    let rooted = Term::raw(Op::Rooted, crate::term::Type::Bool, vec![var.term(), root.filter(Term::is_closed)?]);
    let label = path.map(|path| {
        let mut args = path.args.clone();
        args[0] = args[0].rebuild([&args[0].args[..2], &[node.term()]].concat());
        Term::spanned(path.op.clone(), path.ty, args, path.span)
    });
    let label = label.filter(|label| label.ty.is_number() && label.only(&[var, &node]));
    let mut eval = Evaluator::new(data);
    eval.bind(var, edges.clone());
    let tree = eval.hang(&rooted).ok()??;
    let labels = label.as_ref().and_then(|label| eval.at_each_node(label, &node));
    Some((0..tree.len()).filter_map(move |at| {
        tree.reaches(at).then_some(())?;
        let alone = || {
            eval.bind(&node, Value::Int(at as i64));
            eval.eval(label.as_ref()?).ok()
        };
        let cost = labels.as_ref().and_then(|labels| labels.at(at)).or_else(alone).map(|cost| Number::of(&cost));
        let parent = tree.parent(at).map(|(parent, _)| data.label(graph.nodes, parent as i64));
        Some(Reached { node: data.label(graph.nodes, at as i64), cost, parent })
    }))
}

/// Why `connected` cannot hold, if the graph itself is not.
pub(crate) fn disconnection(spec: &Specification, data: &Data) -> Option<String> {
    let (var, of, graph) = edge_set(spec, data)?;
    let line = spec.source.line(required(spec, &Op::Connected, var)?.span);
    let edges = data.value(of).ok()?;
    let mut parts = Components::of(data.edges(graph), edges.items().iter().map(|&edge| edge as usize));
    let apart = (1..data.size(graph.nodes)).find(|&node| parts.find(node) != parts.find(0))?;
    let [a, b] = [0, apart as i64].map(|node| data.label(graph.nodes, node));
    Some(format!(
        "No edges join node {a} to node {b}: the graph has {} components, so `connected` on line {line} cannot hold. \
         To join whatever the graph joins, write `spanning({})`.",
        parts.count, var.name
    ))
}
