//! A solution as a table: a row for each element, edge, mapped row or move, with its columns.

use serde::ser::{Serialize, Serializer};

use crate::data::Data;
use crate::labels::Label;
use crate::shapes::Candidate;
use crate::spec::{Specification, Unknown};
use crate::term::{Dom, Signature, TableId, Type};
use crate::value::{UNMAPPED, Value, forwards};

pub(super) enum Field<'a> {
    Label(Label<'a>),
    Whole(i64),
    Real(f64),
    Truth(bool),
    List(Vec<Field<'a>>),
    /// A parameter of another move.
    Absent,
}

impl Serialize for Field<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Field::Label(label) => label.serialize(serializer),
            Field::Whole(whole) => whole.serialize(serializer),
            Field::Real(real) => real.serialize(serializer),
            Field::Truth(truth) => truth.serialize(serializer),
            Field::List(fields) => fields.serialize(serializer),
            Field::Absent => serializer.serialize_none(),
        }
    }
}

/// An edge's ends, and the spec's columns. One called `id` says what the label does.
fn columns(signature: &Signature, dom: Dom) -> Vec<TableId> {
    signature.columns(dom).filter(|(_, column)| column.name != "id").map(|(id, _)| id).collect()
}

/// The first names the row or the move. For a map, the last is what the row is mapped to.
pub(super) fn headings(spec: &Specification) -> Vec<String> {
    let mut headings = Vec::new();
    match &spec.unknown {
        Unknown::Result { var, .. } => {
            headings.push("id".to_owned());
            let columns = columns(&spec.signature, var.ty.dom().expect("a collection of rows"));
            headings.extend(columns.into_iter().map(|id| spec.signature.table(id).name.clone()));
            if let Type::Map(..) = var.ty {
                let mut names = std::iter::successors(Some(var.name.to_string()), |name| Some(format!("{name}_")));
                headings.push(names.find(|name| !headings.contains(name)).expect("endless names"));
            }
        }
        Unknown::Moves { moves, .. } => {
            headings.push("move".to_owned());
            for (param, _) in moves.iter().flat_map(|step| &step.params) {
                if headings.iter().all(|known| *known != *param.name) {
                    headings.push(param.name.to_string());
                }
            }
        }
    }
    headings
}

fn field(data: &Data, ty: Type, value: Value) -> Field<'_> {
    match (ty, value) {
        (Type::Set(of), set) => Field::List(set.items().iter().map(|&x| field(data, of.ty(), Value::Int(x))).collect()),
        (Type::Row(dom), row) => Field::Label(data.label(dom, row.word())),
        (Type::Real, real) => Field::Real(real.real()),
        (Type::Bool, truth) => Field::Truth(truth.word() != 0),
        (_, whole) => Field::Whole(whole.word()),
    }
}

/// The part of a column at `index`, which spans the dimensions `dims`.
fn part<'a>(data: &'a Data, column: TableId, dims: &[Dom], index: usize) -> Field<'a> {
    let [dom, inner @ ..] = dims else {
        return field(data, data.signature.table(column).ty, data.get(column, index));
    };
    let size = data.size(*dom);
    Field::List((0..size).map(|at| part(data, column, inner, index * size + at)).collect())
}

/// The fields under [`headings`], in the solution's order.
pub(super) fn rows<'a>(
    spec: &'a Specification,
    data: &'a Data,
    candidate: &'a Candidate,
) -> Box<dyn Iterator<Item = Vec<Field<'a>>> + 'a> {
    match (&spec.unknown, candidate) {
        (Unknown::Result { var, .. }, Candidate::Result(result)) => {
            let dom = var.ty.dom().expect("a collection of rows");
            let columns = columns(&spec.signature, dom);
            let row = move |entry: i64| {
                let row = forwards(entry);
                let value = |&id: &TableId| part(data, id, &data.signature.table(id).dims[1..], row as usize);
                let label = Field::Label(data.label(dom, row));
                let mut fields: Vec<_> = std::iter::once(label).chain(columns.iter().map(value)).collect();
                if entry < 0 {
                    // The edge is travelled from `to` to `from`.
                    fields.swap(1, 2);
                }
                fields
            };
            let Type::Map(_, to) = var.ty else { return Box::new(result.items().iter().copied().map(row)) };
            let mapped = (0..).zip(result.items().iter().copied()).filter(|&(_, value)| value != UNMAPPED);
            Box::new(
                mapped.map(move |(at, value)| {
                    row(at).into_iter().chain([field(data, to.ty(), Value::Int(value))]).collect()
                }),
            )
        }
        (Unknown::Moves { moves, .. }, Candidate::Moves(run)) => {
            let headings = headings(spec);
            Box::new(run.iter().map(move |(number, values)| {
                let step = &moves[*number];
                let argument =
                    |name: &String| match step.params.iter().zip(values).find(|((var, _), _)| *var.name == **name) {
                        Some(((var, _), &value)) => field(data, var.ty, Value::Int(value)),
                        None => Field::Absent,
                    };
                std::iter::once(Field::Label(Label::Name(&step.name)))
                    .chain(headings[1..].iter().map(argument))
                    .collect()
            }))
        }
        _ => unreachable!("a candidate is made for its spec"),
    }
}
