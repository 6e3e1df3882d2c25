//! One result of a user's solution, as far as it has been read.

use crate::data::Data;
use crate::diagnostic::Result;
use crate::eval::Evaluator;
use crate::labels::Labels;
use crate::numeric::parts;
use crate::read::Cell;
use crate::spec::{Find, Shape, Specification};
use crate::term::{Dom, Type};
use crate::value::{UNMAPPED, Value};

pub(super) struct Gathered<'a> {
    pub find: Find,
    data: &'a Data,
    /// The type of a map's values, as they are written.
    values: Type,
    /// Its elements, or for a map or a partition an entry for each row.
    entries: Vec<i64>,
    parts: Vec<Vec<i64>>,
    /// What a table calls the parts, if they have no names of their own.
    titles: Labels,
}

/// A value of this type: a row, a truth value or a whole number.
pub(super) fn member(data: &Data, ty: Type, cell: Cell) -> Result<i64> {
    match ty {
        Type::Row(dom) => cell.row(data, dom),
        Type::Bool => cell.truth().map(i64::from),
        _ => cell.whole(false),
    }
}

impl<'a> Gathered<'a> {
    /// One for each `find`, with nothing in it.
    pub fn each(spec: &Specification, data: &'a Data) -> Vec<Gathered<'a>> {
        let empty = |find: Find| {
            let (values, entries) = match find.var.ty {
                Type::Map(dom, to) => (to.ty(), vec![UNMAPPED; data.size(dom)]),
                _ => (Type::Int, Vec::new()),
            };
            let values = if spec.truths.contains(&find.var) { Type::Bool } else { values };
            Gathered { find, data, values, entries, parts: Vec::new(), titles: Labels::default() }
        };
        spec.unknown.finds().into_iter().map(empty).collect()
    }

    pub fn dom(&self) -> Dom {
        self.find.var.ty.dom().expect("a collection of rows")
    }

    /// Takes a line of a table: an element, and for a map or a partition its value or its part.
    pub fn add_row(&mut self, element: Cell, value: Option<Cell>) -> Result<()> {
        let row = element.row(self.data, self.dom())?;
        let part = match (&self.find.shape, value) {
            (Shape::Partition { by: Some(by), .. }, Some(name)) => {
                name.row(self.data, by.ty.dom().expect("rows"))? as usize
            }
            (Shape::Partition { .. }, Some(title)) => title.with_label(|title| self.titles.intern(title))?,
            (_, Some(value)) => {
                return match std::mem::replace(&mut self.entries[row as usize], member(self.data, self.values, value)?)
                {
                    UNMAPPED => Ok(()),
                    _ => Err(element.unexpected("a row that is not mapped yet")),
                };
            }
            (_, None) => {
                self.entries.push(row);
                return Ok(());
            }
        };
        self.add_to_part(part, element, row)
    }

    /// Puts the row that stands in `element` at the end of a part.
    pub fn add_to_part(&mut self, part: usize, element: Cell, row: i64) -> Result<()> {
        if std::mem::replace(&mut self.entries[row as usize], 0) != UNMAPPED {
            return Err(element.unexpected("an element that is in no part yet"));
        }
        self.parts.resize(self.parts.len().max(part + 1), Vec::new());
        self.parts[part].push(row);
        Ok(())
    }

    /// Takes the whole result, as `--json` prints it.
    pub fn add_json(&mut self, cell: Cell) -> Result<()> {
        let (data, dom) = (self.data, self.dom());
        let parts = match &self.find.shape {
            Shape::Partition { by: Some(by), .. } => cell.by_row(data, by.ty.dom().expect("rows"))?,
            Shape::Partition { .. } => cell.list()?.into_iter().map(Some).collect(),
            Shape::Map { .. } => {
                let value = |cell: Option<Cell>| cell.map_or(Ok(UNMAPPED), |cell| member(data, self.values, cell));
                self.entries = cell.by_row(data, dom)?.into_iter().map(value).collect::<Result<_>>()?;
                return Ok(());
            }
            _ => return cell.list()?.into_iter().try_for_each(|element| self.add_row(element, None)),
        };
        for (number, part) in parts.into_iter().enumerate() {
            for element in part.map(Cell::list).transpose()?.unwrap_or_default() {
                self.add_to_part(number, element, element.row(data, dom)?)?;
            }
        }
        Ok(())
    }

    /// The result, which is then bound for those after it.
    pub fn value(self, eval: &mut Evaluator) -> Result<Value> {
        let is_partition = matches!(self.find.shape, Shape::Partition { .. });
        let entries = if is_partition { parts::joined(&self.parts, self.entries.len()) } else { self.entries };
        let value = self.find.shape.kind().read_back(eval, entries)?;
        eval.bind(&self.find.var, value.clone());
        Ok(value)
    }
}
