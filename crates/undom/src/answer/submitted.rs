//! Reads a solution that a user brings: as `--json` prints it, as `--output` writes it, or as a TSPLIB tour.

use std::path::Path;

use super::rows;
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source};
use crate::labels::composed;
use crate::read::{self, Cell, Submitted, Tour, json};
use crate::shapes::Candidate;
use crate::spec::{Move, Shape, Specification, Unknown};
use crate::term::Type;
use crate::value::UNMAPPED;

pub(crate) fn read_json(spec: &Specification, data: &Data, source: &Source) -> Result<Candidate> {
    read(spec, data, json::document(source)?).map_err(|error| error.in_source(source))
}

pub(crate) fn read_file(spec: &Specification, data: &Data, path: &Path) -> Result<Candidate> {
    let all = rows::headings(spec);
    let (mut items, mut run) = (Vec::new(), Vec::new());
    let submitted = match &spec.unknown {
        Unknown::Moves { moves, .. } => read::read_solution(path, &all, |cells| {
            let field = |name: &str| Ok(cells[all.iter().position(|known| known == name).expect("a heading")]);
            read_move(moves, data, field).map(|step| run.push(step))
        })?,
        Unknown::Result { var, .. } if let Type::Map(dom, to) = var.ty => {
            items.resize(data.size(dom), UNMAPPED);
            read::read_solution(path, &[all[0].clone(), all[all.len() - 1].clone()], |cells| {
                let entry = &mut items[cells[0].row(data, dom)? as usize];
                match std::mem::replace(entry, member(data, to.ty(), cells[1])?) {
                    UNMAPPED => Ok(()),
                    _ => Err(cells[0].unexpected("a row that is not mapped yet")),
                }
            })?
        }
        Unknown::Result { var, .. } => {
            let dom = var.ty.dom().expect("a collection of rows");
            read::read_solution(path, &all[..1], |cells| cells[0].row(data, dom).map(|row| items.push(row)))?
        }
    };
    match submitted {
        Submitted::Json(source) => read_json(spec, data, &source),
        Submitted::Tour(tour) => read_tour(spec, data, &tour),
        Submitted::Rows => candidate(spec, data, items, run),
    }
}

/// A tour is a cycle through every node, where the spec's result usually leaves out the depot. So the
/// result begins after that node, wherever the file begins.
fn read_tour(spec: &Specification, data: &Data, tour: &Tour) -> Result<Candidate> {
    let Unknown::Result { var, shape: Shape::Permutation(members) | Shape::Sequence(members), .. } = &spec.unknown
    else {
        return Err(tour.unfit());
    };
    let mut rows = tour.rows(data, var.ty.dom().expect("a collection of rows"))?;
    let members = data.value(members).map_err(|error| error.in_source(&spec.source))?;
    let is_fixed = |row: &i64| members.items().binary_search(row).is_err();
    let start = rows.iter().position(is_fixed).unwrap_or(0);
    rows.rotate_left(start);
    // A path has a fixed node at its end too. One in between stays, and is judged.
    let first = rows.iter().position(|row| !is_fixed(row)).unwrap_or(0);
    let end = rows.iter().rposition(|row| !is_fixed(row)).map_or(0, |last| last + 1);
    candidate(spec, data, rows[first..end].to_vec(), Vec::new())
}

/// Takes a whole answer, its `solution`, or a bare list.
fn read(spec: &Specification, data: &Data, mut cell: Cell) -> Result<Candidate> {
    let name = match &spec.unknown {
        Unknown::Result { var, .. } => &var.name,
        Unknown::Moves { .. } => "moves",
    };
    if cell.text.starts_with('{') {
        let mut found = [None; 2];
        json::fields(cell, &["solution", "status"], &mut found)?;
        if let Some(solution) = found[0].filter(|_| name != "solution" || found[1].is_some()) {
            cell = solution;
        }
        json::fields(cell, &[name], &mut found[..1])?;
        let missing = || Error::at(cell.span(), format!("this solution has no `{name}`"));
        cell = found[0].ok_or_else(|| missing().hint(format!("its keys are: {}", json::keys(cell).join(", "))))?;
    }
    let (mut items, mut run) = (Vec::new(), Vec::new());
    match &spec.unknown {
        Unknown::Moves { moves, .. } => {
            for step in cell.list()? {
                run.push(read_move(moves, data, |name| {
                    let mut found = [None];
                    json::fields(step, &[name], &mut found)?;
                    found[0].ok_or_else(|| Error::at(step.span(), format!("this move has no `{name}`")))
                })?);
            }
        }
        Unknown::Result { var, .. } if let Type::Map(dom, to) = var.ty => {
            let value = |cell: Option<Cell>| cell.map_or(Ok(UNMAPPED), |cell| member(data, to.ty(), cell));
            items = cell.by_row(data, dom)?.into_iter().map(value).collect::<Result<_>>()?;
        }
        Unknown::Result { var, .. } => {
            let dom = var.ty.dom().expect("a collection of rows");
            items = cell.list()?.into_iter().map(|row| row.row(data, dom)).collect::<Result<_>>()?;
        }
    }
    candidate(spec, data, items, run)
}

/// The `items` of a result, or the `run` of a hand-written theory.
fn candidate(spec: &Specification, data: &Data, items: Vec<i64>, run: Vec<(usize, Vec<i64>)>) -> Result<Candidate> {
    match &spec.unknown {
        Unknown::Result { shape, .. } => shape.kind().read_back(data, items).map(Candidate::Result),
        Unknown::Moves { .. } => Ok(Candidate::Moves(run)),
    }
}

fn member(data: &Data, ty: Type, cell: Cell) -> Result<i64> {
    ty.dom().map_or_else(|| cell.whole(false), |dom| cell.row(data, dom))
}

fn read_move<'a>(moves: &[Move], data: &Data, field: impl Fn(&str) -> Result<Cell<'a>>) -> Result<(usize, Vec<i64>)> {
    let name = field("move")?;
    let text = name.string()?;
    let number = moves
        .iter()
        .position(|known| composed(&known.name) == composed(&text))
        .ok_or_else(|| name.unexpected("the name of a move"))?;
    let arguments = moves[number].params.iter().map(|(var, _)| member(data, var.ty, field(&var.name)?));
    Ok((number, arguments.collect::<Result<_>>()?))
}
