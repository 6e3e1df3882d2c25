//! Rows of fields as an array, such as a distance matrix, with or without labels above and beside it.

use super::counts::{self, Suspect};
use super::grid::{Grid, Record};
use super::header::is_title;
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result};
use crate::labels::{Labels, composed};
use crate::read::clock::is_time;
use crate::read::headings::folded;
use crate::read::numbers::{Mark, is_number};
use crate::read::{Cell, values};
use crate::term::{Dom, Table, Type};

/// Where the values are.
pub(super) struct Shape {
    /// The lines of counts above the array.
    counts: Vec<Record>,
    pub first: Record,
    /// Whether the first row has labels, and whether the first column has.
    pub header: bool,
    pub labelled: bool,
    /// The column with the labels, and those with the values.
    key: usize,
    pub columns: std::ops::Range<usize>,
    pub rows: usize,
    pub mark: Mark,
}

impl Shape {
    /// The line of the first values.
    pub fn first_line(&self) -> usize {
        self.first.line + usize::from(self.header)
    }

    /// Whether a list runs along its one row.
    fn is_across(&self, table: &Table) -> bool {
        table.dims.len() == 1 && self.columns.len() > 1
    }

    /// Tells the user of the lines that were passed over.
    pub fn note_counts(&self, grid: &Grid) {
        counts::note(grid, &self.counts.iter().collect::<Vec<_>>());
    }

    /// The labels above the values.
    pub fn headings(&self) -> impl Iterator<Item = Cell<'_>> {
        self.columns.clone().map(|at| self.first.cell(at, self.mark))
    }
}

/// Whether a field could not be one of the values.
fn is_label(table: &Table, text: &str) -> bool {
    let value = match table.ty {
        Type::Int | Type::Real => is_number(text) || text.parse::<f64>().is_ok(),
        Type::Bool => Cell::plain(text, 0).truth().is_ok(),
        _ => true,
    };
    !value && !is_blank(text)
}

/// Whether a field is left empty, or has a dash for that.
pub(super) fn is_blank(text: &str) -> bool {
    matches!(text, "" | "-" | "–" | "—")
}

/// `sizes` are the array's, where they are known.
pub(super) fn shape(grid: &Grid, table: &Table, sizes: Option<[usize; 2]>) -> Result<Shape> {
    if table.dims.len() > 2 {
        return Err(Error::new(format!("{} has two dimensions, but `{}` has more", grid.name, table.name)));
    }
    let mut preview = grid.preview()?;
    preview.retain(|row| !row.is_comment());
    let widest = preview.iter().map(Record::width).max().unwrap_or(0);
    let start = preview.iter().position(|row| !is_title(row, widest));
    let preview = &preview[start.ok_or_else(|| Error::new(format!("{} is empty", grid.name)))?..];
    let holds_numbers = matches!(table.ty, Type::Int | Type::Real | Type::Bool);
    let skipped = if holds_numbers { counts::above_array(grid, &preview.iter().collect::<Vec<_>>())? } else { 0 };
    let (counts, preview) = preview.split_at(skipped);
    // Clock times are values, unless they only label the rows or the columns.
    let has_times = preview.last().is_some_and(|row| is_time(row.text(row.width() - 1)));
    let is_label = |table, text: &str| is_label(table, text) && !(has_times && is_time(text));
    let (first, mut height, mut width) = (preview[0].clone(), 0usize, 0);
    grid.each_from(first.line, |_, filled| {
        (height, width) = (height + 1, width.max(filled));
        Ok(())
    })?;
    let square = table.dims.len() == 2 && table.dims[0] == table.dims[1];
    let stated = grid.reading.dialect.header;
    let headed = |name: &str| (0..first.width()).find(|&at| folded(first.text(at)) == folded(name));
    let own = headed(&table.name).filter(|_| table.dims.len() < 2);
    let corner = first.text(0).is_empty() && width > 1;
    let hollow = square && preview.len() > 1 && (0..preview.len()).all(|at| is_blank(preview[at].text(at)));
    let mut header = own.is_some() || (width.min(2) - 1..width).any(|at| is_label(table, first.text(at)));
    let mut labelled =
        width > 1 && preview.iter().skip(usize::from(height > 1)).any(|row| is_label(table, row.text(0)));
    if hollow && !header && !labelled {
        // A blank diagonal blanks the corner too, and may leave the last column short.
        width = width.max(height);
        header = match (sizes, stated) {
            (Some([rows, _]), _) => height > rows,
            (_, Some(header)) => header,
            _ => {
                let error = Error::at(first.span(), "this row may hold labels or values");
                return Err(grid.place(&first, error.hint("say `--header yes` or `--header no`")));
            }
        };
    }
    let numbered_corner = !hollow && (corner || !labelled && width > 1 && is_label(table, first.text(0)));
    header |= height > 1 && numbered_corner
        || match sizes {
            Some([rows, _]) => height == rows + 1 && table.dims.len() == 2,
            None => square && height + usize::from(labelled) == width + 1,
        }
        || stated == Some(true) && sizes.is_none_or(|[rows, _]| height > rows);
    let rows = height - usize::from(header);
    // In a wider array, some value of the first row is likely to equal any small count.
    let is_open = holds_numbers && !header && !square && width <= 2 && stated.is_none() && counts.is_empty();
    let suspect = Suspect::among(&preview.iter().collect::<Vec<_>>(), false).filter(|_| is_open && sizes.is_none());
    suspect.map_or(Ok(()), |suspect| suspect.check(grid, rows - 1))?;
    labelled |= header && corner
        || match (table.dims.len(), sizes) {
            (1, _) => width == 2 && rows > 1,
            (2, Some([_, columns])) => width == columns + 1,
            _ => square && width == rows + 1,
        };
    let id = headed("id").filter(|_| header && own.is_some());
    let (labelled, key) = (id.is_some() || labelled && own != Some(0), id.unwrap_or(0));
    let columns = own.map_or(usize::from(labelled)..width, |at| at..at + 1);
    let data = preview.iter().skip(usize::from(header));
    let mark = grid.mark(data.flat_map(|row| columns.clone().map(|at| row.text(at))));
    Ok(Shape { counts: counts.to_vec(), first, header, labelled, key, columns, rows, mark })
}

/// The rows along one dimension of the array.
pub(super) fn axis(grid: &Grid, table: &Table, axis: usize) -> Result<Labels> {
    let shape = shape(grid, table, None)?;
    let square = table.dims.len() == 2 && table.dims[0] == table.dims[1];
    if axis == 1 || shape.is_across(table) || square && !shape.labelled {
        return match shape.header {
            true => Labels::of(shape.headings()).map_err(|error| grid.place(&shape.first, error)),
            false => Ok(Labels::counted(0, shape.columns.len())),
        };
    }
    if !shape.labelled {
        return Ok(Labels::counted(0, shape.rows));
    }
    let mut labels = Labels::default();
    grid.each_from(shape.first_line(), |row, _| labels.add_new(row.cell(shape.key, shape.mark)))?;
    Ok(labels)
}

/// Puts the lines of a file in the order of a table's rows.
struct Order {
    dom: Dom,
    /// For each row, the line that has it.
    lines: Vec<Option<i32>>,
    count: i32,
    /// Whether labels are passed over, since the table has no ids and these are not its positions.
    in_turn: bool,
}

impl Order {
    fn new(data: &Data, dom: Dom) -> Order {
        Order { dom, lines: vec![None; data.size(dom)], count: 0, in_turn: false }
    }

    /// Returns the row that the next line is for.
    fn next(&mut self, data: &Data, label: Option<Cell>) -> Result<usize> {
        let stray = |cell: Cell| cell.text != self.count.to_string() && cell.row(data, self.dom).is_err();
        if !self.in_turn && data.labels[self.dom.0].are_positions() && label.is_some_and(stray) {
            self.in_turn = true;
            self.lines.iter_mut().zip(0..).for_each(|(line, at)| *line = (at < self.count).then_some(at));
        }
        let label = label.filter(|_| !self.in_turn);
        let row = label.map_or(Ok(i64::from(self.count)), |cell| cell.row(data, self.dom))? as usize;
        if let (Some(_), Some(label)) = (self.lines[row].replace(self.count), label) {
            return Err(Error::at(
                label.span(),
                format!("the label {} stands twice", data.label(self.dom, row as i64)),
            ));
        }
        self.count += 1;
        Ok(row)
    }

    fn finish(self) -> Vec<i32> {
        self.lines.into_iter().flatten().collect()
    }
}

/// The array's values, in the order of its tables' rows.
pub(super) fn values(grid: &Grid, data: &mut Data, table: &Table) -> Result<Cells> {
    let size = |axis: usize| table.dims.get(axis).map_or(1, |&dom| data.size(dom));
    let (sizes, shape) = ([size(0), size(1)], shape(grid, table, Some([size(0), size(1)]))?);
    shape.note_counts(grid);
    let across = shape.is_across(table);
    let (found, doms) = ([shape.rows, shape.columns.len()], [0, 1].map(|axis| table.dims.get(axis).copied()));
    let ([height, width], [down, along]) = if across { ([1, sizes[0]], [None, doms[0]]) } else { (sizes, doms) };
    if found != [height, width] {
        let [rows, columns] = if across && found[0] > 1 { sizes } else { [height, width] };
        let message = format!("expected {rows} by {columns} values, found {} by {}", found[0], found[1]);
        return Err(grid.place(&shape.first, Error::at(shape.first.span(), message)));
    }
    let mut columns: Vec<_> = (0..width as i32).collect();
    if let Some(dom) = along.filter(|_| shape.header) {
        let mut order = Order::new(data, dom);
        let read = shape.headings().try_for_each(|heading| order.next(data, Some(heading)).map(drop));
        read.map_err(|error| grid.place(&shape.first, error))?;
        columns = order.finish();
    }
    let (mut cells, mut order) = (Cells::new(table.ty), down.map(|dom| Order::new(data, dom)));
    let (square, mut line) = (down.is_some() && down == along, 0);
    grid.each_from(shape.first_line(), |record, _| {
        // A square matrix with labels on one side has the same ones on the other.
        let label = match (shape.labelled, square && shape.header) {
            (true, _) => Some(record.cell(shape.key, shape.mark)),
            (false, mirrored) => mirrored.then(|| shape.first.cell(shape.columns.start + line, shape.mark)),
        };
        order.as_mut().map(|order| order.next(data, label)).transpose()?;
        let own = label.filter(|_| shape.header).map(|label| label.text);
        for at in columns.iter().map(|&column| shape.columns.start + column as usize) {
            let cell = record.cell(at, shape.mark);
            let diagonal =
                || own.map_or(at == shape.columns.start + line, |own| composed(own) == composed(shape.first.text(at)));
            let blank =
                square && is_blank(cell.text) && diagonal() && matches!(table.ty, Type::Int | Type::Real | Type::Bool);
            grid.reading.tick()?;
            values::read(data, table, if blank { Cell::plain("0", cell.start) } else { cell }, &mut cells)?;
        }
        line += 1;
        Ok(())
    })?;
    let Some(rows) = order.map(Order::finish).filter(|rows| !rows.is_sorted()) else { return Ok(cells) };
    if square && !shape.header {
        let moved = rows.iter().flat_map(|&row| rows.iter().map(move |&column| row * width as i32 + column));
        return Ok(cells.gather(&moved.collect::<Vec<_>>(), 1));
    }
    Ok(cells.gather(&rows, width))
}
