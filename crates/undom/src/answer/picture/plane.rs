//! Routes on their coordinates.

use super::{Plane, Scene, Strand};
use crate::data::Data;
use crate::term::{Dom, Op, TableId, Term, Type};
use crate::value::Value;

/// The names of the columns that place a row, from west to east and from south to north.
const AXES: [[&str; 2]; 4] = [["x", "y"], ["lon", "lat"], ["lng", "lat"], ["longitude", "latitude"]];
/// Places that are worked out from distances must give them back to within this share.
const MOST_ERROR: f64 = 0.1;

impl Scene<'_> {
    pub(super) fn plane(&mut self) -> Option<Plane> {
        let (data, dom) = (self.result.data, self.result.dom());
        let given = coordinates(data, dom);
        let is_inferred = given.is_none();
        let is_matrix = |term: &Term| {
            matches!(term.op, Op::Lookup(table) if data.signature.table(table).dims == [dom; 2]) && term.ty.is_number()
        };
        let points = given.or_else(|| match self.first(is_matrix)?.op {
            Op::Lookup(table) => embedded(data, table, data.size(dom)),
            _ => None,
        })?;
        let places = (0..).zip(points).map(|(row, point)| (data.label(dom, row).to_string(), point)).collect();
        let (mut routes, mut depots) = (Vec::new(), Vec::new());
        for strand in self.strands().into_iter().filter(|strand| !strand.rows.is_empty()) {
            let [start, end] = self.ends(&strand);
            depots.extend(start.into_iter().chain(end).map(|row| row as usize));
            routes
                .push((strand.name, start.into_iter().chain(strand.rows).chain(end).map(|row| row as usize).collect()));
        }
        Some(Plane { places, routes, depots, is_inferred })
    }

    /// The first value of a fold's variable that holds the last element, and the row that a step from its last value leads to.
    fn ends(&mut self, strand: &Strand) -> [Option<i64>; 2] {
        let row = Type::Row(self.result.dom());
        let is_last = |term: &Term| matches!(term.op, Op::Fold(..)) && term.ty == row && self.goes_through(term);
        let has_place =
            |term: &Term| matches!(&term.op, Op::Fold(fold, _) if fold.vars.iter().any(|var| var.ty == row));
        let fold = self.first(|term| has_place(term) && self.goes_through(term));
        let back = self.first(|term| {
            matches!(term.op, Op::Lookup(_)) && matches!(&term.args[..], [from, to] if is_last(from) && to.ty == row)
        });
        let start = fold.and_then(|fold| {
            Some((Scene::key_of(&fold), fold.args[2..].iter().find(|first| first.ty == row)?.clone()))
        });
        let end = back.map(|back| (Scene::key_of(&back.args[0]), back.args[1].clone()));
        [start, end].map(|own| {
            own.and_then(|(key, row)| self.value(&row, &[(key, Value::Int(strand.key))])).map(|row| row.word())
        })
    }
}

/// Those of the spec's own columns, or of the file that the distances came from.
fn coordinates(data: &Data, dom: Dom) -> Option<Vec<[f64; 2]>> {
    let column = |name: &str| {
        let mut columns = data.signature.columns(dom).filter(|(_, own)| own.ty.is_number() && own.dims.len() == 1);
        columns.find(|(_, own)| own.name.eq_ignore_ascii_case(name)).map(|(id, _)| id)
    };
    match AXES.iter().find_map(|[x, y]| Some([column(x)?, column(y)?])) {
        Some(axes) => Some((0..data.size(dom)).map(|row| axes.map(|axis| data.get(axis, row).real())).collect()),
        None => data.points.iter().find(|(own, _)| *own == dom).map(|(_, points)| points.to_vec()),
    }
}

/// Points with these distances, if there are any. Each axis runs between two rows far apart, as in Faloutsos and Lin's FastMap.
fn embedded(data: &Data, table: TableId, rows: usize) -> Option<Vec<[f64; 2]>> {
    let distance = |a: usize, b: usize| if a == b { 0.0 } else { data.get(table, a * rows + b).real() };
    let mut points = vec![[0.0f64; 2]; rows];
    for axis in 0..2 {
        let square = |a: usize, b: usize| distance(a, b).powi(2) - (points[a][0] - points[b][0]).powi(2);
        let farthest = |from: usize| (0..rows).max_by(|&a, &b| square(from, a).total_cmp(&square(from, b)));
        let one = farthest(0)?;
        let other = farthest(one)?;
        let length = square(one, other).sqrt();
        let along = |row| {
            if length > 0.0 { (square(one, row) + length * length - square(other, row)) / (2.0 * length) } else { 0.0 }
        };
        let places: Vec<_> = (0..rows).map(along).collect();
        points.iter_mut().zip(places).for_each(|(point, place)| point[axis] = place);
    }
    let pairs = || (0..rows).flat_map(|a| (0..rows).map(move |b| (a, b)));
    let drawn = |a: usize, b: usize| (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]);
    let error: f64 = pairs().map(|(a, b)| (drawn(a, b) - distance(a, b)).abs()).sum();
    (rows > 3 && error < MOST_ERROR * pairs().map(|(a, b)| distance(a, b)).sum::<f64>()).then_some(points)
}
