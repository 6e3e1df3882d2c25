//! Where the values lie in JSON. serde_json checks the syntax once, and all else relies on that.

use serde::de::{DeserializeOwned, IgnoredAny};

use super::bits::among;

/// The value that a text begins with, as it is written and as it is read. The text moves past it.
fn take<'a, T: DeserializeOwned>(text: &mut &'a str) -> Option<(&'a str, T)> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter();
    let value = values.next()?.ok()?;
    let (written, rest) = text.split_at(values.byte_offset());
    *text = rest;
    Some((written.trim_start(), value))
}

/// The keys of an object and their values, unless the text is anything else.
pub fn entries(json: &str) -> Option<Vec<(String, &str)>> {
    let is_space = |c: char| matches!(c, ' ' | '\n' | '\r' | '\t');
    let mut rest = json.trim_matches(is_space).strip_prefix('{')?.trim_start_matches(is_space);
    let mut entries = Vec::new();
    while rest != "}" {
        rest = if entries.is_empty() { rest } else { rest.strip_prefix(',')? };
        let (_, key) = take(&mut rest)?;
        rest = rest.trim_start_matches(is_space).strip_prefix(':')?;
        entries.push((key, take::<IgnoredAny>(&mut rest)?.0));
        rest = rest.trim_start_matches(is_space);
    }
    Some(entries)
}

/// Where a value begins and, if it is short, its length: half the size of a slice.
#[derive(Clone, Copy)]
pub struct Place(u64);

impl Place {
    /// `value` is a part of `json`.
    #[inline]
    pub fn of(value: &str, json: &str) -> Place {
        let start = value.as_ptr().addr() - json.as_ptr().addr();
        Place((start as u64) << 16 | u64::from(u16::try_from(value.len()).unwrap_or(0)))
    }

    #[inline]
    pub fn value(self, json: &str) -> &str {
        match ((self.0 >> 16) as usize, usize::from(self.0 as u16)) {
            (start, 0) => &json[start..skip_value(json.as_bytes(), start)],
            (start, length) => &json[start..start + length],
        }
    }
}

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

/// The text around the values of an object. Most rows of a table repeat that of the row before.
#[derive(Default)]
pub struct Pattern<'a> {
    ahead: Vec<&'a [u8]>,
    end: Option<&'a [u8]>,
}

impl<'a> Pattern<'a> {
    /// Takes the pattern of an object, and lists its values.
    pub fn learn(&mut self, object: &'a str, values: &mut Vec<&'a str>) {
        let text = object.as_bytes();
        let (mut done, mut key) = (0, skip_gaps(text, 1));
        self.ahead.clear();
        values.clear();
        while text[key] != b'}' {
            let start = skip_gaps(text, skip_value(text, key));
            self.ahead.push(&text[done..start]);
            done = skip_value(text, start);
            values.push(&object[start..done]);
            key = skip_gaps(text, done);
        }
        self.end = Some(&text[done..]);
    }

    /// If the value at `at` has the pattern, puts its values in the place of the last, and gives its end.
    #[inline]
    pub fn read(&self, json: &'a str, mut at: usize, values: &mut [&'a str]) -> Option<usize> {
        let text = json.as_bytes();
        let past = |at: usize, wanted: &[u8]| {
            let same = text.get(at..at + wanted.len())?.iter().zip(wanted).all(|(a, b)| a == b);
            same.then_some(at + wanted.len())
        };
        for (ahead, value) in self.ahead.iter().zip(values) {
            let start = skip_gaps(text, past(at, ahead)?);
            at = skip_value(text, start);
            *value = &json[start..at];
        }
        past(at, self.end?)
    }
}
