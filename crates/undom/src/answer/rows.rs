//! A solution as a table: a row for each element, edge, mapped row or move, with its columns.

use serde::ser::{Serialize, Serializer};

use super::found::{Found, found};
use crate::data::Data;
use crate::labels::Label;
use crate::shapes::{Candidate, Listing};
use crate::spec::{Find, Specification, Unknown};
use crate::term::{Dom, Signature, TableId, Type};
use crate::value::{Value, forwards};

pub(super) enum Field<'a> {
    Label(Label<'a>),
    Whole(i64),
    Real(f64),
    Truth(bool),
    List(Vec<Field<'a>>),
    /// A parameter of another move, or a column of another result.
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

/// The heading of an element's label.
pub(super) const ID: &str = "id";

/// A name that none of these has.
fn unlike(name: &str, taken: &[String]) -> String {
    let mut names = std::iter::successors(Some(name.to_owned()), |name| Some(format!("{name}_")));
    names.find(|name| !taken.contains(name)).expect("endless names")
}

fn element_headings(spec: &Specification, find: &Find) -> Vec<String> {
    let columns = columns(&spec.signature, find.var.ty.dom().expect("a collection of rows"));
    std::iter::once(ID.to_owned()).chain(columns.into_iter().map(|id| spec.signature.table(id).name.clone())).collect()
}

/// The heading of what a map gives a row, or of the part that holds it.
pub(super) fn value_heading(spec: &Specification, find: &Find) -> Option<String> {
    matches!(find.var.ty, Type::Map(..)).then(|| unlike(&find.var.name, &element_headings(spec, find)))
}

fn own_headings(spec: &Specification, find: &Find) -> Vec<String> {
    element_headings(spec, find).into_iter().chain(value_heading(spec, find)).collect()
}

/// The first names the row or the move; or where there are several results, the one that the row belongs to.
pub(super) fn headings(spec: &Specification) -> Vec<String> {
    let all: Vec<_> = match &spec.unknown {
        Unknown::Moves { moves, .. } => {
            let params = moves.iter().flat_map(|step| &step.params).map(|(param, _)| param.name.to_string());
            std::iter::once("move".to_owned()).chain(params).collect()
        }
        other => other.finds().iter().flat_map(|find| own_headings(spec, find)).collect(),
    };
    let mut headings = Vec::from_iter(matches!(spec.unknown, Unknown::Several(_)).then(|| unlike("result", &all)));
    for heading in all {
        if !headings.contains(&heading) {
            headings.push(heading);
        }
    }
    headings
}

/// Those of them that say what the solution is. The others repeat the data.
pub(super) fn telling_headings(spec: &Specification) -> Vec<String> {
    let (finds, all) = (spec.unknown.finds(), headings(spec));
    let values: Vec<_> = finds.iter().filter_map(|find| value_heading(spec, find)).collect();
    let tells =
        |heading: &&String| finds.is_empty() || **heading == all[0] || *heading == ID || values.contains(heading);
    all.iter().filter(tells).cloned().collect()
}

pub(super) fn field(data: &Data, ty: Type, value: Value) -> Field<'_> {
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

/// The rows of one result, under its own headings.
fn own_rows<'a>(result: Found<'a>) -> Box<dyn Iterator<Item = Vec<Field<'a>>> + 'a> {
    let (data, dom) = (result.data, result.dom());
    let columns = columns(&data.signature, dom);
    let row = move |entry: i64, last: Option<Field<'a>>| {
        let row = forwards(entry);
        let value = |&id: &TableId| part(data, id, &data.signature.table(id).dims[1..], row as usize);
        let label = Field::Label(data.label(dom, row));
        let mut fields: Vec<_> = std::iter::once(label).chain(columns.iter().map(value)).chain(last).collect();
        if entry < 0 {
            // The edge is travelled from `to` to `from`.
            fields.swap(1, 2);
        }
        fields
    };
    match result.listing {
        Listing::Pairs => Box::new(result.pairs().map(move |(at, value)| row(at, Some(value)))),
        Listing::Parts(names, parts) => {
            let title = move |name| Field::Label(names.map_or(Label::Number(name), |dom| data.label(dom, name)));
            let placed = parts.into_iter().flat_map(|(name, part)| part.into_iter().map(move |at| (at, name)));
            Box::new(placed.map(move |(at, name)| row(at, Some(title(name)))))
        }
        _ => Box::new(result.entries.iter().map(move |&entry| row(entry, None))),
    }
}

/// The fields under [`headings`], in the solution's order.
pub(super) fn rows<'a>(
    spec: &'a Specification,
    data: &'a Data,
    candidate: &'a Candidate,
) -> Box<dyn Iterator<Item = Vec<Field<'a>>> + 'a> {
    match (&spec.unknown, candidate) {
        (Unknown::Result { .. }, _) => Box::new(found(spec, data, candidate).into_iter().flat_map(own_rows)),
        (Unknown::Several(finds), _) => {
            Box::new(found(spec, data, candidate).into_iter().zip(finds).flat_map(move |(result, find)| {
                let (all, own) = (headings(spec), own_headings(spec, find));
                own_rows(result).map(move |mut fields| {
                    let mut under = |heading| match own.iter().position(|own| own == heading) {
                        Some(at) => std::mem::replace(&mut fields[at], Field::Absent),
                        None => Field::Absent,
                    };
                    std::iter::once(Field::Label(Label::Name(&find.var.name)))
                        .chain(all[1..].iter().map(&mut under))
                        .collect()
                })
            }))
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
