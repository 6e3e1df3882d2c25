//! What a spec is given and what it finds, for a caller that converts data of its own.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::spec::{Find, Given, GivenKind, Shape, Specification, Unknown};
use crate::term::{Signature, Table, Type};

/// The names and types of a spec's data and result. It serializes as this object:
///
/// ```json
/// {"givens": {"roads": {"kind": "graph", "columns": {"length": {"dims": [], "rows": null, "set": false}}},
///             "source": {"kind": "value", "dims": [], "rows": "roads.nodes", "set": false}},
///  "result": {"name": "tree", "rows": "roads.edges"}}
/// ```
///
/// A `kind` is `table`, `graph`, `digraph` or `value`. `dims` index an array. `rows` names the table,
/// the nodes or the edges that values are rows of, or is `text`, or `null` for numbers and truth
/// values. A result that is a map also has `to`, the `rows` of its values, and a path or a walk has
/// `"route": true`. A map to `bool` has `"truths": true`.
/// A partition has `parts`, the `rows` that name them. Several results are a list under `results`.
/// A hand-written theory has `moves` in place of `result`: for each move, the `rows` of each parameter.
#[derive(Clone, Debug)]
pub struct Outline(Value);

impl Outline {
    pub(crate) fn new(spec: &Specification) -> Outline {
        let signature = &spec.signature;
        let givens: Map<_, _> = spec.givens.iter().map(|own| (own.name.clone(), given(signature, own))).collect();
        let mut outline = json!({"givens": givens});
        match &spec.unknown {
            Unknown::Result { .. } => outline["result"] = result(spec, &spec.unknown.finds()[0]),
            Unknown::Several(finds) => outline["results"] = finds.iter().map(|find| result(spec, find)).collect(),
            Unknown::Moves { moves, .. } => {
                for step in moves {
                    let params = step.params.iter().map(|(var, _)| (var.name.to_string(), rows(signature, var.ty)));
                    outline["moves"][&step.name] = Value::Object(params.collect());
                }
            }
        }
        Outline(outline)
    }
}

fn result(spec: &Specification, Find { var, shape, .. }: &Find) -> Value {
    let signature = &spec.signature;
    let mut result = json!({"name": &*var.name, "rows": rows(signature, var.ty)});
    match (shape, var.ty) {
        (Shape::Route { .. }, _) => result["route"] = true.into(),
        (Shape::Partition { by, .. }, _) => {
            result["parts"] = by.as_ref().map_or(Value::Null, |by| rows(signature, by.ty))
        }
        (_, Type::Map(_, to)) => result["to"] = rows(signature, to.ty()),
        _ => {}
    }
    if spec.truths.contains(var) {
        result["truths"] = true.into();
    }
    result
}

fn rows(signature: &Signature, ty: Type) -> Value {
    ty.dom().map(|dom| signature.name(dom)).into()
}

/// The first `own` dimensions are the row that it belongs to.
fn values(signature: &Signature, table: &Table, own: usize) -> Value {
    let dims: Vec<_> = table.dims[own..].iter().map(|&dom| signature.name(dom)).collect();
    json!({"dims": dims, "rows": rows(signature, table.ty), "set": table.ty.is_set()})
}

fn given(signature: &Signature, given: &Given) -> Value {
    let (kind, dom) = match given.kind {
        GivenKind::Table(dom) => ("table", dom),
        GivenKind::Graph(graph) => (if graph.directed { "digraph" } else { "graph" }, graph.edges),
        GivenKind::Value(id) => {
            let mut value = values(signature, signature.table(id), 0);
            value["kind"] = "value".into();
            return value;
        }
    };
    let columns = signature.declared(dom).map(|(_, column)| (column.name.clone(), values(signature, column, 1)));
    json!({"kind": kind, "columns": Value::Object(columns.collect())})
}

impl Serialize for Outline {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}
