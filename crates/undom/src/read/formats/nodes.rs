//! The nodes of a routing problem as the rows of a table, and its depots.

use std::rc::Rc;

use crate::data::{Cells, Data};
use crate::diagnostic::Result;
use crate::labels::Labels;
use crate::read::headings::listed;
use crate::read::origin::{Field, Holds, Kind, Origin};
use crate::read::reading::Reading;
use crate::term::{Dom, Table, Type};
use crate::value::Value;

pub(super) struct Nodes<'a> {
    pub file: String,
    pub labels: Labels,
    /// Their positions. If the file names none, a tour starts at the first node.
    pub depots: Vec<i64>,
    pub reading: &'a Reading<'a>,
}

impl<'a> Nodes<'a> {
    /// The depots that the file names, as a single row or as a set.
    pub fn depot_field(self: &Rc<Self>) -> Option<Field<'a>> {
        let names = match self.depots.len() {
            0 => return None,
            1 => ["depot", "depots"],
            _ => ["depots", "depot"],
        };
        Some(Field::new(&names, Holds::Nodes, self.clone()))
    }
}

impl Origin for Nodes<'_> {
    fn name(&self) -> String {
        format!("the first node of {}", self.file)
    }

    fn suits(&self, kind: Kind) -> bool {
        let is_row = |table: &Table| table.dims.is_empty() && matches!(table.ty, Type::Row(dom) if dom != Dom::TEXT);
        matches!(kind, Kind::Table) || matches!(kind, Kind::Value(table) if is_row(table))
    }

    fn labels(&self) -> Result<Option<Labels>> {
        Ok(Some(self.labels.clone()))
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        let (count, name) = (self.labels.len(), &table.name);
        let are_these = |&dom: &Dom| table.dims.is_empty() && dom != Dom::TEXT && count > 0 && data.size(dom) == count;
        let dom = table.ty.dom().filter(are_these).ok_or_else(|| self.unfit(name))?;
        if table.ty.is_set() {
            let mut cells = Cells::new(table.ty);
            cells.push(Value::set(self.depots.clone()));
            return Ok(cells);
        }
        let row = self.depots.first().copied().unwrap_or(0);
        let (label, another) = (data.label(dom, row), format!("`{name}=...` names another"));
        match self.depots.len() {
            0 => self.reading.note(format!("`{name}` is {label}, {}; {another}", self.name())),
            1 => {}
            _ => {
                let all = listed(self.depots.iter().map(|&depot| data.label(dom, depot).to_string()));
                self.reading
                    .note(format!("`{name}` is {label}, the first of the depots of {}: {all}; {another}", self.file));
            }
        }
        Ok(Cells::whole([row]))
    }
}
