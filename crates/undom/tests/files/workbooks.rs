//! Excel workbooks.

use rust_xlsxwriter::Workbook;

use crate::{ITEMS, case, example};

/// Sheets from CSV, set off from the corner. A field that reads as a number is one, unless it begins with `'`.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (1..).zip(text.lines()) {
            for (column, field) in (2..).zip(line.split(',')) {
                match field.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, field.trim_start_matches('\'')).unwrap(),
                };
            }
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn the_sheet_with_the_header_fills_a_table() {
    let book = workbook(&[
        ("Sheet1", "Stock\n\nID,Value,Weight\n'007,3,1.234\n\n8,'4,2"),
        ("Sheet2", ""),
        ("Read me", "Our stock"),
    ]);
    let case = case(ITEMS).file("in.xlsx", &book).stdin(book);
    for arguments in ["in.xlsx", "items=in.xlsx", "-", "in.xlsx --decimal comma"] {
        assert_eq!(case.rows(arguments), "007 3 1.234; 8 4 2");
    }
}

#[test]
fn sheets_fill_the_givens_that_they_are_named_for() {
    let book = workbook(&[("Places", "id\nc\nb\na"), ("Km", ",a,b,c\na,0,1,9\nb,9,0,2\nc,4,9,0"), ("depot", "a")]);
    let case = case(example("round-trip.undom")).file("in.xlsx", book);
    case.refuses("in.xlsx", &["no data for `travel`", "Places, Km, depot"]);
    case.refuses("in.xlsx travel=in.xlsx", &["Places, Km, depot", "--column travel="]);
    assert_eq!(case.rows("in.xlsx --column travel=km"), "b; c");
}

#[test]
fn an_error_names_the_sheet_and_the_row() {
    let book = workbook(&[("Stock", "value,weight\n1,2\n1,heavy")]);
    case(ITEMS).file("in.xlsx", &book).refuses("in.xlsx", &["in.xlsx[Stock]:4:", "a number, found `heavy`"]);
    case(ITEMS).file("in.xlsx", &book[..200]).refuses("in.xlsx", &["cannot read in.xlsx as a workbook"]);
}

#[test]
fn a_cell_in_the_far_corner_costs_no_memory() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["value", "weight"]).unwrap().write(1_048_575, 16_383, 1).unwrap();
    case(ITEMS).file("in.xlsx", book.save_to_buffer().unwrap()).refuses("in.xlsx", &[":1048576:", "expected 2 fields"]);
}

#[test]
fn old_and_open_formats_are_read_as_the_new_one_is() {
    let (old, open) = (include_bytes!("workbooks/stock.xls"), include_bytes!("workbooks/stock.ods"));
    let case = case(ITEMS).file("in.xls", old).file("in.ods", open);
    for name in ["in.xls", "in.ods"] {
        assert_eq!(case.rows(name), "007 3 1.234; 8 4 2");
    }
}
