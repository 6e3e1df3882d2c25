//! JSON, one level at a time. Values stay as slices of the text, so each knows its place.
//!
//! serde_json checks a document once. Taking it apart is then a matter of finding where each value
//! ends, which is several times as fast as checking each level again.

use serde::de::IgnoredAny;

use super::Cell;
use crate::bits::among;
use crate::diagnostic::{Error, Result, Source, Span};
use crate::labels::composed;

/// The value that a whole source holds.
pub(crate) fn document(source: &Source) -> Result<Cell<'_>> {
    let all = Cell::plain(&source.text, 0);
    checked(all.part(all.text.trim_start_matches('\u{FEFF}').trim(), false)).map_err(|error| error.in_source(source))
}

/// The cell as JSON, if that is what it holds.
pub(super) fn checked(cell: Cell) -> Result<Cell> {
    let Err(error) = serde_json::from_str::<IgnoredAny>(cell.text) else {
        return Ok(Cell { json: true, ..cell });
    };
    let ahead: usize = cell.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = cell.text.floor_char_boundary(ahead + error.column().saturating_sub(1));
    // Python writes these, though JSON has no such numbers.
    if let Some(word) = ["NaN", "Infinity"].iter().find(|word| cell.text[at..].starts_with(**word)) {
        return Err(cell.part(&cell.text[at..][..word.len()], false).unexpected("a finite number"));
    }
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    Err(Error::at(Span::new(cell.start + at, cell.start + at + 1), format!("this is not JSON: {cause}")))
}

/// Where the text that opens at `at` ends.
#[inline]
fn past_string(bytes: &[u8], mut at: usize) -> usize {
    loop {
        at += 1;
        match bytes.get(at) {
            None => return bytes.len(),
            Some(b'"') => return at + 1,
            Some(b'\\') => at += 1,
            _ => {}
        }
    }
}

const NESTING: [bool; 256] = among(b"\"[]{}", 0);
const ENDING: [bool; 256] = among(b",]} ", b' ');
const BETWEEN: [bool; 256] = among(b",: ", b' ');

/// The first place from `at` on whose byte is, or is not, in the set.
#[inline(always)]
fn next_where(bytes: &[u8], mut at: usize, set: &[bool; 256], is_in: bool) -> usize {
    while bytes.get(at).is_some_and(|&byte| set[usize::from(byte)] != is_in) {
        at += 1;
    }
    at
}

fn past_brackets(bytes: &[u8], mut at: usize) -> usize {
    let mut depth = 0;
    loop {
        at = next_where(bytes, at, &NESTING, true);
        let Some(&byte) = bytes.get(at) else { return bytes.len() };
        if byte == b'"' {
            at = past_string(bytes, at);
            continue;
        }
        at += 1;
        depth += if byte == b'[' || byte == b'{' { 1 } else { -1 };
        if depth == 0 {
            return at;
        }
    }
}

/// The items of a checked array, or the keys and values of an object by turns.
pub(super) struct Parts<'a> {
    whole: Cell<'a>,
    at: usize,
}

impl<'a> Parts<'a> {
    pub fn of(whole: Cell<'a>) -> Self {
        Parts { whole, at: 1 }
    }

    #[inline]
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.whole.text.as_bytes();
        self.at = next_where(bytes, self.at, &BETWEEN, false);
        bytes.get(self.at).copied().filter(|&byte| byte != b']' && byte != b'}')
    }

    /// The next item, with its own parts in `inner` if it has any. It takes one pass, not two.
    #[inline]
    pub fn next_apart(&mut self, inner: &mut Vec<Cell<'a>>) -> Option<Cell<'a>> {
        inner.clear();
        if !matches!(self.peek()?, b'[' | b'{') {
            return self.next();
        }
        let start = self.at;
        self.at += 1;
        for part in &mut *self {
            inner.push(part);
        }
        self.at += 1;
        Some(self.whole.part(self.whole.text.get(start..self.at)?, true))
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = Cell<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Cell<'a>> {
        let (first, start, bytes) = (self.peek()?, self.at, self.whole.text.as_bytes());
        self.at = match first {
            b'"' => past_string(bytes, start),
            b'[' | b'{' => past_brackets(bytes, start),
            _ => next_where(bytes, start, &ENDING, true),
        };
        Some(self.whole.part(&self.whole.text[start..self.at], true))
    }
}

pub(super) fn items(cell: Cell) -> Result<Parts> {
    if cell.json && cell.text.starts_with('[') { Ok(Parts::of(cell)) } else { Err(cell.unexpected("a list")) }
}

pub(super) fn entries<'a>(cell: Cell<'a>) -> Result<impl Iterator<Item = (Cell<'a>, Cell<'a>)>> {
    if !cell.is_object() {
        return Err(cell.unexpected("a JSON object"));
    }
    let mut parts = Parts::of(cell);
    Ok(std::iter::from_fn(move || parts.next().zip(parts.next())))
}

pub(super) fn repeated(key: Cell) -> Error {
    Error::at(key.span(), format!("the key {} stands twice", key.text))
}

/// Fills `found` with the value under each name. Other keys are left alone.
pub(crate) fn fields<'a>(object: Cell<'a>, names: &[&str], found: &mut [Option<Cell<'a>>]) -> Result<()> {
    found.fill(None);
    for (key, value) in entries(object)? {
        let name = key.string()?;
        for (_, slot) in names.iter().zip(&mut *found).filter(|(wanted, _)| composed(wanted) == composed(&name)) {
            if slot.replace(value).is_some() {
                return Err(repeated(key));
            }
        }
    }
    Ok(())
}

/// The keys of an object, for an error that says what is there.
pub(crate) fn keys(object: Cell) -> Vec<String> {
    entries(object).into_iter().flatten().filter_map(|(key, _)| Some(key.string().ok()?.into_owned())).collect()
}
