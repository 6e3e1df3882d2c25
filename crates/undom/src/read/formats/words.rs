//! Columns between spaces, as SNAP's edge lists and aligned tables have them.
//!
//! A field is a word, or a text in quotes. A line with more words than the rows have fields is cut
//! only at wide gaps, if that makes it fit: `READY TIME  DUE DATE` is two names.

use super::grid::{Record, Records};
use crate::diagnostic::Result;
use crate::read::Cell;
use crate::read::numbers::is_number;
use crate::read::stream::{Flow, Stream};

/// How many lines are looked at to find the width of the rows.
const SAMPLE: usize = 200;

pub(super) struct Words<'a> {
    stream: Stream<'a>,
    /// How many fields most rows have.
    width: usize,
}

/// The length of the text in quotes that `rest` begins with. Quotes may be doubled, or follow a backslash.
fn quoted_length(rest: &str) -> Option<usize> {
    let bytes = rest.strip_prefix('"')?.as_bytes();
    let mut at = 0;
    loop {
        match bytes.get(at..)? {
            [b'\\' | b'"', b'"', ..] => at += 2,
            [b'"'] | [b'"', b' ' | b'\t', ..] => return Some(at + 2),
            _ => at += 1,
        }
    }
}

/// The words of a line, where a text in quotes is one.
pub(super) fn split(line: Cell<'_>) -> impl Iterator<Item = Cell<'_>> {
    let mut rest = line.text;
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let plain = || rest.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(rest.len());
        let word;
        (word, rest) = rest.split_at(quoted_length(rest).unwrap_or_else(plain));
        (!word.is_empty()).then(|| line.part(word, false))
    })
}

/// The fields of a line, where a single space does not end one, except between two numbers.
pub(super) fn aligned(line: Cell<'_>) -> Vec<Cell<'_>> {
    let (mut fields, mut follows_number) = (Vec::<Cell>::new(), false);
    for word in split(line) {
        let is_apart = std::mem::replace(&mut follows_number, is_number(word.text)) && follows_number;
        match fields.last_mut() {
            Some(field) if !is_apart && &line.text[field.span().end - line.start..word.start - line.start] == " " => {
                field.text = &line.text[field.start - line.start..word.span().end - line.start];
            }
            _ => fields.push(word),
        }
    }
    fields
}

/// The most common of some widths, or the least of those that are equally common, and how often it occurs.
fn most_common(mut widths: Vec<usize>) -> (usize, usize) {
    widths.sort_unstable();
    widths.chunk_by(usize::eq).rev().map(|run| (run[0], run.len())).max_by_key(|&(_, count)| count).unwrap_or_default()
}

impl<'a> Words<'a> {
    pub fn new(stream: &Stream<'a>, head: &str) -> Self {
        let lines = head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '%']));
        let lines: Vec<_> = lines.take(SAMPLE).map(|line| Cell::plain(line, 0)).collect();
        let several = |width: &usize| *width > 1;
        let (words, by_words) = most_common(lines.iter().map(|&line| split(line).count()).filter(several).collect());
        let (fields, by_gaps) = most_common(lines.iter().map(|&line| aligned(line).len()).filter(several).collect());
        Words { stream: stream.clone(), width: if by_gaps > by_words { fields } else { words } }
    }
}

/// Appends a field, without its quotes. The first field of a comment keeps the comment's `mark`.
fn push(record: &mut Record, mark: &str, field: &str) {
    if record.fields.is_empty() && !mark.is_empty() {
        record.fields.push_field(&format!("{mark} {field}"));
    } else if quoted_length(field) == Some(field.len()) {
        record.fields.push_field(&field[1..field.len() - 1].replace("\\\"", "\"").replace("\"\"", "\""));
    } else {
        record.fields.push_field(field);
    }
}

impl Records for Words<'_> {
    fn each(&self, visit: &mut dyn FnMut(&Record) -> Flow) -> Result<()> {
        let mut record = Record::default();
        self.stream.lines(|line, number| {
            let text = line.text.trim_start();
            let (mark, rest) = match text.as_bytes() {
                [b'#' | b'%', ..] => (&text[..1], line.part(text.trim_start_matches(['#', '%']), false)),
                _ => ("", line),
            };
            record.fields.clear();
            (record.line, record.literal) = (number, mark.is_empty());
            if mark.is_empty() && memchr::memchr(b'"', text.as_bytes()).is_none() {
                // The short way, for nearly every line of a large file.
                text.split_ascii_whitespace().for_each(|word| record.fields.push_field(word));
            } else {
                split(rest).for_each(|word| push(&mut record, mark, word.text));
            }
            // Wide gaps are looked for only where they could help, since most lines have none.
            let may_be_aligned = record.fields.len() > self.width && (text.contains("  ") || text.contains('\t'));
            if let Some(fields) = may_be_aligned.then(|| aligned(rest)).filter(|fields| fields.len() == self.width) {
                record.fields.clear();
                fields.iter().for_each(|field| push(&mut record, mark, field.text));
            }
            visit(&record)
        })
    }
}
