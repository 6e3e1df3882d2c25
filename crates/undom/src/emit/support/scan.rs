//! Where the values lie in JSON. serde_json checks the syntax once, and all else relies on that.

use super::bits::among;
use super::cell::Cell;

const BETWEEN: [bool; 256] = among(b",: \n\r\t", 0);
const ENDING: [bool; 256] = among(b",]} \n\r\t", 0);

/// The first place from `at` on that holds more than punctuation between values.
#[inline]
pub fn skip_gaps(text: &[u8], mut at: usize) -> usize {
    while BETWEEN[usize::from(text[at])] {
        at += 1;
    }
    at
}

/// Where the value that begins at `at` ends.
#[inline(always)]
pub fn skip_value(text: &[u8], mut at: usize) -> usize {
    if matches!(text[at], b'"' | b'[' | b'{') {
        return skip_enclosed(text, at);
    }
    while text.get(at).is_some_and(|&byte| !ENDING[usize::from(byte)]) {
        at += 1;
    }
    at
}

/// Where the text, list or object that begins at `at` ends.
#[inline]
fn skip_enclosed(text: &[u8], mut at: usize) -> usize {
    let mut depth = 0usize;
    loop {
        match text[at] {
            b'"' => {
                at += 1;
                while text[at] != b'"' {
                    at += if text[at] == b'\\' { 2 } else { 1 };
                }
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
        if depth == 0 {
            return at;
        }
    }
}

/// The text around the wanted values of an object. Most rows of a table repeat that of the row before.
pub struct Pattern<'a> {
    /// For each of those values in turn: the text ahead of it, and its position among the wanted ones.
    ahead: Vec<(&'a [u8], usize)>,
    end: &'a [u8],
}

impl<'a> Pattern<'a> {
    /// The pattern of an object, of which `found` holds slices. There is none if a value is wanted twice.
    pub fn of(object: &'a str, found: &[Option<Cell>]) -> Option<Self> {
        let span = |value: &str| (value.as_ptr().addr() - object.as_ptr().addr(), value.len());
        let mut spans: Vec<_> = (0..found.len()).filter_map(|slot| Some((span(found[slot]?.0), slot))).collect();
        spans.sort_unstable();
        let (text, mut ahead, mut done) = (object.as_bytes(), Vec::new(), 0);
        for ((start, length), slot) in spans {
            ahead.push((text.get(done..start)?, slot));
            done = start + length;
        }
        Some(Pattern { ahead, end: &text[done..] })
    }

    /// If the value at `at` has the pattern, puts its values in the place of the last, and gives its end.
    #[inline]
    pub fn read(&self, json: &'a str, mut at: usize, found: &mut [Option<Cell<'a>>]) -> Option<usize> {
        let text = json.as_bytes();
        let past = |at: usize, wanted: &[u8]| {
            let is_same = text.get(at..at + wanted.len())?.iter().zip(wanted).all(|(a, b)| a == b);
            is_same.then_some(at + wanted.len())
        };
        for &(ahead, slot) in &self.ahead {
            let start = skip_gaps(text, past(at, ahead)?);
            at = skip_value(text, start);
            found[slot] = Some(Cell(&json[start..at]));
        }
        past(at, self.end)
    }
}
