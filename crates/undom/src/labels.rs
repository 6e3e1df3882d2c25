//! What users call their rows and nodes.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::FxHashMap;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Whole numbers below this, or below a few times the row count, are looked up in an array.
const SMALL: usize = 1 << 22;
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label<'a> {
    Number(i64),
    Name(&'a str),
}

impl<'a> Label<'a> {
    /// A number only if it is written as numbers print: `007` is a name.
    #[inline]
    pub fn parse(text: &'a str) -> Label<'a> {
        let plain = matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..]);
        match text.parse() {
            Ok(number) if plain => Label::Number(number),
            _ => Label::Name(text),
        }
    }

    pub fn json(self) -> serde_json::Value {
        match self {
            Label::Number(number) => number.into(),
            Label::Name(name) => name.into(),
        }
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Number(number) => number.fmt(f),
            // Escaped, so that a name cannot pass for the terminal's own control codes.
            Label::Name(name) if name.contains(char::is_control) => name.escape_debug().fmt(f),
            Label::Name(name) => name.fmt(f),
        }
    }
}

/// The form in which names are compared, NFC: `ü` is one name, whether as one character or as two.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect::<String>().into() }
}

/// The labels of one domain. The name `"7"` and the number 7 are one label, and so are the Unicode
/// forms of a name. Each is shown as first met.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    /// The first label, when they simply count up and nothing below is filled in.
    counted_from: Option<i64>,
    len: usize,
    numbers: Vec<i64>,
    names: FxHashMap<u32, Box<str>>,
    by_small_number: Vec<u32>,
    by_number: FxHashMap<i64, u32>,
    /// Keyed by the [`composed`] name.
    by_name: FxHashMap<Box<str>, u32>,
}

impl Labels {
    pub fn counted(first: i64, len: usize) -> Labels {
        Labels { counted_from: Some(first), len, ..Labels::default() }
    }

    pub fn texts(texts: &[String]) -> Labels {
        let mut labels = Labels::default();
        texts.iter().for_each(|text| _ = labels.intern(Label::Name(text)));
        labels
    }

    /// Whether the rows have no labels but their positions.
    pub fn are_positions(&self) -> bool {
        self.counted_from == Some(0)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, row: usize) -> Label<'_> {
        match self.counted_from {
            Some(first) => Label::Number(first + row as i64),
            _ if let Some(name) = self.names.get(&(row as u32)) => Label::Name(name),
            _ => Label::Number(self.numbers.get(row).copied().unwrap_or(row as i64)),
        }
    }

    /// The row whose label is this number.
    #[inline(always)]
    pub fn numbered(&self, number: i64) -> Option<usize> {
        match (self.counted_from, self.by_small_number.get(number as usize)) {
            (Some(first), _) => usize::try_from(number.checked_sub(first)?).ok().filter(|&row| row < self.len),
            (_, Some(&row)) if row != ABSENT => Some(row as usize),
            _ => self.by_number.get(&number).map(|&row| row as usize),
        }
    }

    #[inline]
    pub fn find(&self, label: Label) -> Option<usize> {
        let row = match canonical(label) {
            Label::Number(number) => return self.numbered(number),
            Label::Name(name) => match self.by_name.get(name) {
                Some(&row) => row,
                None if name.is_ascii() => return None,
                None => *self.by_name.get(&*composed(name))?,
            },
        };
        Some(row as usize)
    }

    /// The label's row, which is a new one if the label is new.
    #[inline]
    pub fn intern(&mut self, label: Label) -> usize {
        self.find(label).unwrap_or_else(|| self.add(label))
    }

    fn add(&mut self, label: Label) -> usize {
        let row = self.len as u32;
        self.len += 1;
        if let Label::Name(name) = label {
            self.names.insert(row, name.into());
        }
        let number = match canonical(label) {
            Label::Name(name) => {
                self.by_name.insert(composed(name).into(), row);
                0
            }
            Label::Number(number) if (number as usize) < SMALL.max(8 * self.len) => {
                let slots = self.by_small_number.len().max(number as usize + 1);
                self.by_small_number.resize(slots, ABSENT);
                self.by_small_number[number as usize] = row;
                number
            }
            Label::Number(number) => {
                self.by_number.insert(number, row);
                number
            }
        };
        self.numbers.push(number);
        row as usize
    }

    /// Puts numbered rows in the order of their numbers, and returns each one's new position.
    pub fn sort(&mut self) -> Option<Vec<i32>> {
        if self.counted_from.is_some() || !self.names.is_empty() || self.len == 0 {
            return None;
        }
        let old = std::mem::take(&mut self.numbers);
        let mut sorted = old.clone();
        sorted.sort_unstable();
        *self = Labels::default();
        if sorted[0].checked_add(sorted.len() as i64 - 1) == sorted.last().copied() {
            *self = Labels::counted(sorted[0], sorted.len());
        } else {
            sorted.iter().for_each(|&number| _ = self.add(Label::Number(number)));
        }
        old.iter().map(|&number| self.find(Label::Number(number)).map(|row| row as i32)).collect()
    }
}

#[inline]
fn canonical(label: Label) -> Label {
    match label {
        Label::Name(name) => Label::parse(name),
        number => number,
    }
}
