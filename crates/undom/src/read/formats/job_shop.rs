//! Job shops, as OR-Library and JSPLIB have them, and in Taillard's own form.
//!
//! Both begin with the numbers of jobs and machines. The first then has a line for each job, with a machine and a time
//! for each step. Taillard's has all the times under `Times`, and all the machines under `Machines`.

use std::rc::Rc;

use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Source};
use crate::labels::{Label, Labels};
use crate::read::Cell;
use crate::read::origin::{Bundle, Field, Holds, Kind, Naming, Origin, Shared};
use crate::term::{Dom, Table, Type};
use crate::value::Value;

/// The most lines of words that may stand above the sizes.
const PREAMBLE: usize = 6;

fn is_numbers(line: &Cell) -> bool {
    line.words().all(|word| word.text.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The line of the sizes, and those below it. Comments and rules are left out.
fn parts(text: &str) -> Option<(Cell<'_>, Vec<Cell<'_>>)> {
    let all = Cell::plain(text, 0);
    let is_content = |line: &&str| !line.is_empty() && !line.starts_with(['#', '+']);
    let lines = text.lines().map(str::trim).filter(is_content).map(|line| all.part(line, false));
    let mut lines = lines.clone().skip(lines.take(PREAMBLE).position(|line| is_numbers(&line))?);
    Some((lines.next()?, lines.collect()))
}

fn is_taillard(lines: &[Cell]) -> bool {
    lines.first().is_some_and(|line| line.text.eq_ignore_ascii_case("times"))
}

/// Whether a file begins as these do: its first job visits each machine once.
pub(super) fn opens(head: &str) -> bool {
    let Some((sizes, lines)) = parts(head) else { return false };
    let number = |word: Cell| word.text.parse::<usize>().ok();
    let (sizes, first): (Vec<_>, Vec<_>) =
        (sizes.words().map(number).collect(), lines.iter().take(1).flat_map(|line| line.words()).collect());
    let mut machines: Vec<_> = first.iter().step_by(2).filter_map(|&word| number(word)).collect();
    machines.sort_unstable();
    let are_all = |count: usize| (0..=1).any(|from| machines.iter().copied().eq(from..count.saturating_add(from)));
    match sizes[..] {
        [_, _, ..] if is_taillard(&lines) => true,
        [Some(_), Some(count @ 2..)] => are_all(count) && first.len() == 2 * count,
        _ => false,
    }
}

/// The operations, job by job, and their columns.
pub(super) fn open<'a>(source: &Source) -> Result<Bundle<'a>> {
    bundle(source).map_err(|error| error.in_source(source))
}

/// So many lines of so many numbers each, as one list.
fn block(lines: &[Cell], above: Cell, (jobs, width): (usize, usize)) -> Result<Vec<i64>> {
    if let Some(extra) = lines.get(jobs) {
        return Err(extra.unexpected(&format!("no more than {jobs} jobs")).hint("a file may hold only one problem"));
    }
    if lines.len() < jobs {
        return Err(Error::at(above.span(), format!("expected a line for each of {jobs} jobs, found {}", lines.len())));
    }
    if let Some(line) = lines.iter().find(|line| line.words().count() != width) {
        return Err(Error::at(line.span(), format!("expected {width} numbers, found {}", line.words().count())));
    }
    lines.iter().flat_map(|line| line.words()).map(|word| word.whole(true)).collect()
}

fn bundle<'a>(source: &Source) -> Result<Bundle<'a>> {
    let (sizes, lines) = parts(&source.text).ok_or_else(|| Error::new(format!("{} has no sizes", source.name)))?;
    let mut counts = sizes.words().zip(["jobs", "machines"]).map(|(word, things)| word.count(things));
    let (Some(jobs), Some(steps)) = (counts.next().transpose()?, counts.next().transpose()?) else {
        return Err(sizes.unexpected("the numbers of jobs and of machines"));
    };
    let (machines, times) = if is_taillard(&lines) {
        let second = lines.iter().position(|line| line.text.eq_ignore_ascii_case("machines"));
        let second = second.ok_or_else(|| Error::at(lines[0].span(), "these times have no `Machines` below them"))?;
        (block(&lines[second + 1..], lines[second], (jobs, steps))?, block(&lines[1..second], lines[0], (jobs, steps))?)
    } else {
        block(&lines, sizes, (jobs, 2 * steps))?.as_chunks().0.iter().map(|&[machine, time]| (machine, time)).unzip()
    };
    let horizon = times.iter().try_fold(0i64, |total, &time| total.checked_add(time));
    let horizon = horizon.ok_or_else(|| Error::at(sizes.span(), "the times add up to more than 64 bits hold"))?;

    let numbers = |values: Vec<i64>, rows: Option<Labels>| -> Shared<'a> {
        Rc::new(Numbers { file: source.name.to_string(), values, rows })
    };
    let optional = |names: &[&str], holds, origin| Field { matters: false, ..Field::new(names, holds, origin) };
    let count = |first: i64, count: usize| numbers(vec![count as i64], Some(Labels::counted(first, count)));
    let each =
        |of: fn(i64, i64) -> i64| numbers((0..times.len() as i64).map(|at| of(at, steps as i64)).collect(), None);
    let fields = vec![
        Field::new(&["job"], Holds::Array(1), each(|at, steps| at / steps)),
        optional(&["step"], Holds::Array(1), each(|at, steps| at % steps)),
        optional(&["jobs"], Holds::Number, count(0, jobs)),
        optional(&["machines"], Holds::Number, count(machines.iter().copied().min().unwrap_or(0).min(1), steps)),
        optional(&["horizon"], Holds::Number, numbers(vec![horizon], None)),
        Field::new(&["machine"], Holds::Array(1), numbers(machines, None)),
        Field::new(&["time", "duration", "processing_time"], Holds::Array(1), numbers(times.clone(), None)),
    ];
    let operations = Rc::new(Operations { file: source.name.to_string(), count: times.len() });
    Ok(Bundle { entries: vec![(String::new(), operations)], naming: Naming::Fixed, fields })
}

/// The rows of whichever table has no others.
struct Operations {
    file: String,
    count: usize,
}

impl Origin for Operations {
    fn name(&self) -> String {
        format!("the operations of {}", self.file)
    }

    fn suits(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Table)
    }

    fn labels(&self) -> Result<Option<Labels>> {
        Ok(Some(Labels::counted(0, self.count)))
    }
}

/// A column or one number, and the rows that the number counts.
struct Numbers {
    file: String,
    values: Vec<i64>,
    rows: Option<Labels>,
}

impl Origin for Numbers {
    fn name(&self) -> String {
        self.file.clone()
    }

    fn suits(&self, _: Kind) -> bool {
        false
    }

    fn labels(&self) -> Result<Option<Labels>> {
        Ok(self.rows.clone())
    }

    fn axis(&self, _: &Table, _: usize) -> Result<Labels> {
        Ok(Labels::counted(0, self.values.len()))
    }

    fn values(&self, data: &mut Data, table: &Table) -> Result<Cells> {
        let value = |&number: &i64| match table.ty {
            Type::Int | Type::Real => Some(Value::Int(number)),
            Type::Row(dom) if dom != Dom::TEXT => {
                data.labels[dom.0].find(Label::Number(number)).map(|row| Value::Int(row as i64))
            }
            _ => None,
        };
        let values: Option<Vec<_>> = self.values.iter().map(value).collect();
        let values = values
            .filter(|values| values.len() == data.cell_count(&table.dims))
            .ok_or_else(|| self.unfit(&table.name))?;
        let mut cells = Cells::new(table.ty);
        values.into_iter().for_each(|value| cells.push(value));
        Ok(cells)
    }
}
