//! Cells as values of the types that the spec declares.

use std::sync::Arc;

use super::reading::Reading;
use super::{Cell, clock, json};
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result};
use crate::labels::{Label, Labels, composed};
use crate::limits::MAX_LISTED_RANGE;
use crate::term::{Dom, Member, Table, Type};
use crate::value::Value;

#[cold]
pub(super) fn within(error: Error, name: &str) -> Error {
    error.hint(format!("this is data for `{name}`"))
}

/// Appends the values of a cell that spans the dimensions `dims`.
pub(super) fn read_nested(
    data: &mut Data,
    table: &Table,
    dims: &[Dom],
    cell: Cell,
    out: &mut Cells,
    reading: &Reading,
) -> Result<()> {
    let [dom, inner @ ..] = dims else { return read(data, table, cell, out) };
    for (row, item) in (0..).zip(cell.by_row(data, *dom)?) {
        let missing = || Error::at(cell.span(), format!("there is no value for {}", data.label(*dom, row)));
        let item = item.ok_or_else(missing)?;
        reading.tick()?;
        read_nested(data, table, inner, item, out, reading)?;
    }
    Ok(())
}

/// Appends one value.
#[inline]
pub(super) fn read(data: &mut Data, table: &Table, cell: Cell, out: &mut Cells) -> Result<()> {
    match table.ty {
        Type::Int => match cell.whole(table.natural) {
            Ok(whole) => out.push_whole(whole),
            Err(error) => out.push(clock::read(data, table, cell).ok_or(error)?),
        },
        Type::Real => {
            out.push(cell.real().map(Value::Real).or_else(|error| clock::read(data, table, cell).ok_or(error))?)
        }
        Type::Bool => out.push_whole(i64::from(cell.truth()?)),
        Type::Row(dom) => out.push_whole(row(data, dom, cell)?),
        _ => out.push(set(data, table, cell)?),
    }
    Ok(())
}

/// One value, to be used many times.
pub(super) fn single(data: &mut Data, table: &Table, cell: Cell) -> Result<Value> {
    let mut one = Cells::new(table.ty);
    read(data, table, cell, &mut one).map(|()| one.get(0))
}

fn set(data: &mut Data, table: &Table, cell: Cell) -> Result<Value> {
    let mut members = Vec::new();
    for part in cell.list()? {
        match (part.range(), table.ty) {
            (Some(range), ty) if ty != Type::Set(Member::Row(Dom::TEXT)) => {
                if range.end().saturating_sub(*range.start()).saturating_add(members.len() as i64) >= MAX_LISTED_RANGE {
                    return Err(part.unexpected(&format!("a range of at most {MAX_LISTED_RANGE} numbers")));
                }
                for number in range {
                    let member = match ty {
                        Type::Set(Member::Row(dom)) => data.labels[dom.0].find(Label::Number(number)).map(|n| n as i64),
                        _ => Some(number).filter(|&number| number >= 0 || !table.natural),
                    };
                    let stray = || Error::at(part.span(), format!("{number} cannot be a member of `{}`", table.name));
                    members.push(member.ok_or_else(stray)?);
                }
            }
            (_, Type::Set(Member::Row(dom))) => members.push(row(data, dom, part)?),
            _ => members.push(part.whole(table.natural)?),
        }
    }
    Ok(Value::set(members))
}

fn row(data: &mut Data, dom: Dom, cell: Cell) -> Result<i64> {
    if dom != Dom::TEXT {
        return cell.row(data, dom);
    }
    let texts = Arc::make_mut(&mut data.labels[dom.0]);
    let row = match cell.string() {
        Ok(text) => texts.intern(Label::Name(&text)),
        Err(error) => cell.with_label(|label| texts.intern(label)).map_err(|_| error)?,
    };
    Ok(row as i64)
}

impl Labels {
    /// Adds the label in a cell, which must be new.
    pub fn add_new(&mut self, cell: Cell) -> Result<()> {
        let known = self.len();
        let row = cell.with_label(|label| self.intern(label))?;
        if row == known {
            return Ok(());
        }
        let error = Error::at(cell.span(), format!("an earlier row has the id {} too", Label::Name(cell.text)));
        match (self.get(row), cell.string()) {
            (Label::Name(earlier), Ok(own)) if earlier != own && composed(earlier) == composed(&own) => {
                Err(error.hint("the two are one name, in different Unicode forms"))
            }
            _ => Err(error),
        }
    }

    pub fn of<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> Result<Labels> {
        let mut labels = Labels::default();
        cells.into_iter().try_for_each(|cell| labels.add_new(cell)).map(|()| labels)
    }
}

/// The rows along one dimension of a nested list or object, as its first member at that depth has them.
pub(super) fn nested_axis(cell: Cell, axis: usize) -> Result<Labels> {
    let inner: Vec<_> = match cell.is_object() {
        true if axis == 0 => return Labels::of(json::entries(cell)?.map(|(key, _)| key)),
        true => json::entries(cell)?.map(|(_, value)| value).collect(),
        false => cell.list()?,
    };
    match inner.first() {
        Some(&first) if axis > 0 => nested_axis(first, axis - 1),
        _ => Ok(Labels::counted(0, inner.len())),
    }
}
