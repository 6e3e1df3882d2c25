//! Reads a solution that a user brings: as `--json` prints it, as `--output` writes it, or as a TSPLIB tour or
//! CVRPLIB's routes.

use std::path::Path;

use super::gathered::{Gathered, member};
use super::rows;
use crate::data::Data;
use crate::diagnostic::{Error, Result, Source};
use crate::eval::Evaluator;
use crate::labels::composed;
use crate::read::{self, Cell, Routes, Submitted, Tour, json};
use crate::shapes::Candidate;
use crate::spec::{Move, Shape, Specification, Unknown};

pub(crate) fn read_json(spec: &Specification, data: &Data, source: &Source) -> Result<Candidate> {
    read(spec, data, json::document(source)?).map_err(|error| error.in_source(source))
}

pub(crate) fn read_file(spec: &Specification, data: &Data, path: &Path) -> Result<Candidate> {
    let (mut results, mut run) = (Gathered::each(spec, data), Vec::new());
    let wanted = rows::telling_headings(spec);
    let at = |name: &str| wanted.iter().position(|known| known == name).expect("a heading");
    let values: Vec<_> =
        results.iter().map(|result| rows::value_heading(spec, &result.find).map(|name| at(&name))).collect();
    let submitted = read::read_solution(path, &wanted, |cells| {
        let number = match &spec.unknown {
            Unknown::Moves { moves, .. } => {
                return read_move(moves, data, |name| Ok(cells[at(name)])).map(|step| run.push(step));
            }
            Unknown::Result { .. } => 0,
            Unknown::Several(finds) => {
                named(cells[0], finds.iter().map(|find| &*find.var.name), "the name of a result")?
            }
        };
        results[number].add_row(cells[at(rows::ID)], values[number].map(|value| cells[value]))
    })?;
    match submitted {
        Submitted::Json(source) => read_json(spec, data, &source),
        Submitted::Tour(tour) => read_tour(spec, data, &tour),
        Submitted::Routes(routes) => read_routes(spec, data, &routes),
        Submitted::Rows if results.is_empty() => Ok(Candidate::Moves(run)),
        Submitted::Rows => candidate(spec, data, results),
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
    Ok(Candidate::Result(crate::value::Value::Seq(rows[first..end].into())))
}

/// Where the parts have names, the routes go to them in order.
fn read_routes(spec: &Specification, data: &Data, routes: &Routes) -> Result<Candidate> {
    let Unknown::Result { shape: Shape::Partition { by, .. }, .. } = &spec.unknown else { return Err(routes.unfit()) };
    let names = by.as_ref().map(|by| data.value(by)).transpose().map_err(|error| error.in_source(&spec.source))?;
    let mut results = Gathered::each(spec, data);
    routes.each(data.size(results[0].dom()), |number, title, customer, row| {
        let part = match names.as_ref().map(|names| names.items()) {
            Some(names) => {
                *names.get(number).ok_or_else(|| title.unexpected(&format!("at most {} routes", names.len())))?
            }
            None => number as i64,
        };
        results[0].add_to_part(part as usize, customer, row)
    })?;
    candidate(spec, data, results)
}

/// Takes a whole answer, its `solution`, or for one result a bare list.
fn read(spec: &Specification, data: &Data, mut cell: Cell) -> Result<Candidate> {
    let mut results = Gathered::each(spec, data);
    let names: Vec<_> = results.iter().map(|result| result.find.var.name.clone()).collect();
    let names: Vec<_> = if names.is_empty() { vec!["moves"] } else { names.iter().map(|name| &**name).collect() };
    let mut cells = vec![Some(cell); names.len()];
    if cell.text.starts_with('{') {
        let mut found = [None; 2];
        json::fields(cell, &["solution", "status"], &mut found)?;
        if let Some(solution) = found[0].filter(|_| !names.contains(&"solution") || found[1].is_some()) {
            cell = solution;
        }
        cells.fill(None);
        json::fields(cell, &names, &mut cells)?;
    } else if names.len() > 1 {
        return Err(cell.unexpected(&format!("an object with the keys {}", names.join(", "))));
    }
    let own = |number: usize| {
        let missing = || Error::at(cell.span(), format!("this solution has no `{}`", names[number]));
        cells[number].ok_or_else(|| missing().hint(format!("its keys are: {}", json::keys(cell).join(", "))))
    };
    let Unknown::Moves { moves, .. } = &spec.unknown else {
        results.iter_mut().enumerate().try_for_each(|(number, result)| result.add_json(own(number)?))?;
        return candidate(spec, data, results);
    };
    let step = |step: Cell| {
        read_move(moves, data, |name| {
            let mut found = [None];
            json::fields(step, &[name], &mut found)?;
            found[0].ok_or_else(|| Error::at(step.span(), format!("this move has no `{name}`")))
        })
    };
    own(0)?.list()?.into_iter().map(step).collect::<Result<_>>().map(Candidate::Moves)
}

fn candidate(spec: &Specification, data: &Data, results: Vec<Gathered>) -> Result<Candidate> {
    let mut eval = Evaluator::new(data);
    let values = results.into_iter().map(|result| result.value(&mut eval)).collect::<Result<_>>();
    values.map(Candidate::of).map_err(|error| error.in_source(&spec.source))
}

/// Which of these names a cell holds.
fn named<'a>(cell: Cell, mut names: impl Iterator<Item = &'a str>, what: &str) -> Result<usize> {
    let text = cell.string()?;
    names.position(|known| composed(known) == composed(&text)).ok_or_else(|| cell.unexpected(what))
}

fn read_move<'a>(moves: &[Move], data: &Data, field: impl Fn(&str) -> Result<Cell<'a>>) -> Result<(usize, Vec<i64>)> {
    let number = named(field("move")?, moves.iter().map(|known| &*known.name), "the name of a move")?;
    let arguments = moves[number].params.iter().map(|(var, _)| member(data, var.ty, field(&var.name)?));
    Ok((number, arguments.collect::<Result<_>>()?))
}
