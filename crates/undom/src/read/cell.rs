//! One value as a file has it, and its reading as a number, a truth value, a label or a list.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::json;
use super::numbers::{self, Mark, Spelling};
use crate::data::Data;
use crate::diagnostic::{Error, Result, Span};
use crate::labels::Label;
use crate::limits::MAX_ROWS;
use crate::term::Dom;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<'a> {
    pub text: &'a str,
    /// Whether `text` is checked JSON, where a text has quotes and a number has none.
    pub json: bool,
    /// The decimal mark of a text. JSON's own numbers always have a point.
    pub mark: Mark,
    /// Where the cell begins in its source.
    pub start: usize,
}

impl<'a> Cell<'a> {
    #[inline]
    pub fn plain(text: &'a str, start: usize) -> Self {
        Cell { text, json: false, mark: Mark::LikelyPoint, start }
    }

    pub fn is_object(self) -> bool {
        self.json && self.text.starts_with('{')
    }

    #[inline]
    pub fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.len().max(1))
    }

    /// A cell whose text is a part of this one's.
    #[inline]
    pub fn part(self, text: &'a str, json: bool) -> Cell<'a> {
        Cell { text, json, start: self.start + (text.as_ptr() as usize - self.text.as_ptr() as usize), ..self }
    }

    /// What stands between the quotes of a JSON text, as a CSV file would have it. Many programs
    /// write their numbers so.
    pub fn unquoted(self) -> Cell<'a> {
        match self.text.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            Some(inside) if self.json && !inside.trim().is_empty() => self.part(inside.trim(), false),
            _ => self,
        }
    }

    /// The parts between spaces and tabs.
    #[inline]
    pub fn words(self) -> impl Iterator<Item = Cell<'a>> {
        self.text.split_ascii_whitespace().map(move |word| self.part(word, false))
    }

    #[cold]
    pub fn unexpected(self, expected: &str) -> Error {
        let found = match self.text.as_bytes().first() {
            None => "nothing".to_owned(),
            Some(b'[') if self.json => "a list".to_owned(),
            Some(b'{') if self.json => "an object".to_owned(),
            _ => format!("`{}`", Label::Name(&self.text[..self.text.floor_char_boundary(60)])),
        };
        Error::at(self.span(), format!("expected {expected}, found {found}"))
    }

    #[inline]
    pub fn whole(self, natural: bool) -> Result<i64> {
        match self.text.parse::<i64>() {
            Ok(value) if value >= 0 || !natural => Ok(value),
            _ => self.unusual_whole(natural),
        }
    }

    /// Takes `3.0` and `1e6`, as long as nothing is lost.
    #[cold]
    fn unusual_whole(self, natural: bool) -> Result<i64> {
        if self.json && !self.unquoted().json {
            return self.unquoted().whole(natural);
        }
        let error = self.unexpected(if natural { "a whole number from 0 up" } else { "a whole number" });
        let standard = self.standard()?.ok_or_else(|| error.clone())?;
        let real: f64 = standard.parse().unwrap_or(f64::INFINITY);
        let (mantissa, exponent) = standard.split_once(['e', 'E']).unwrap_or((&standard, "0"));
        let (units, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{units}{fraction}");
        let significant = digits.trim_end_matches('0');
        let zeros = (digits.len() - significant.len()) as i64 - fraction.len() as i64;
        let exact = exponent.parse::<i32>().ok().and_then(|exponent| {
            let scale = 10i128.checked_pow(u32::try_from(zeros + i64::from(exponent)).ok()?)?;
            i64::try_from(significant.parse::<i128>().ok()?.checked_mul(scale)?).ok()
        });
        match exact {
            _ if significant.trim_start_matches(['-', '+']).is_empty() => Ok(0),
            Some(value) if value >= 0 || !natural => Ok(value),
            Some(_) => Err(error.hint("declare it as `int` if it may be negative")),
            None if real.abs() >= i64::MAX as f64 => Err(error.hint("whole numbers have 64 bits")),
            None => Err(error.hint("declare it as `real` if it may have a fraction")),
        }
    }

    /// How many of something there are, which is within the stated limit.
    pub fn count(self, things: &str) -> Result<usize> {
        let count = usize::try_from(self.whole(true)?).ok().filter(|&count| count <= MAX_ROWS);
        count.ok_or_else(|| self.unexpected(&format!("at most {MAX_ROWS} {things}")))
    }

    /// The number in the cell, if there is one, as Rust parses it.
    fn standard(self) -> Result<Option<String>> {
        match numbers::standard(self.text, if self.json { Mark::Point } else { self.mark }) {
            Spelling::Standard(number) => Ok(Some(number)),
            Spelling::NoNumber => Ok(None),
            Spelling::Ambiguous => {
                let (text, whole) = (self.text, self.text.replace(['.', ','], ""));
                Err(Error::at(self.span(), format!("`{text}` could be a fraction, or the whole number {whole}"))
                    .hint("`--decimal point` or `--decimal comma` says which mark begins a fraction"))
            }
        }
    }

    #[inline]
    pub fn real(self) -> Result<f64> {
        let plain = matches!(self.mark, Mark::Point | Mark::LikelyPoint) || self.json || !numbers::ambiguous(self.text);
        match self.text.parse::<f64>() {
            Ok(value) if value.is_normal() && plain => Ok(value),
            _ if self.text == "0" => Ok(0.0),
            _ => self.unusual_real(),
        }
    }

    #[cold]
    fn unusual_real(self) -> Result<f64> {
        if self.json && !self.unquoted().json {
            return self.unquoted().real();
        }
        let standard = self.standard()?;
        let text = standard.as_deref().unwrap_or(self.text);
        let has_digit =
            || text.split(['e', 'E']).next().is_some_and(|digits| digits.contains(|c| matches!(c, '1'..='9')));
        match text.parse::<f64>() {
            Ok(0.0) if has_digit() => Err(self.unexpected("0 or a number no smaller than 5e-324")),
            Ok(value) if value.is_finite() => Ok(value + 0.0),
            Ok(_) => Err(self.unexpected("a finite number")),
            Err(_) => Err(self.unexpected("a number")),
        }
    }

    /// `3..7`, as MiniZinc writes a set, or `3..=7`, as a spec does.
    pub fn range(self) -> Option<RangeInclusive<i64>> {
        let (first, last) = self.text.split_once("..")?;
        Some(first.trim().parse().ok()?..=last.trim_start_matches('=').trim().parse().ok()?)
    }

    pub fn truth(self) -> Result<bool> {
        match self.unquoted().text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "y" | "t" | "1" => Ok(true),
            "false" | "no" | "n" | "f" | "0" => Ok(false),
            _ => Err(self.unexpected("`true` or `false`")),
        }
    }

    /// Calls `then` with the cell as the name or number of a row.
    #[inline]
    pub fn with_label<T>(self, then: impl FnOnce(Label) -> T) -> Result<T> {
        match (Label::parse(self.text), self.json) {
            (Label::Name(""), _) => Err(self.unexpected("a name or a number")),
            (label @ Label::Number(_), _) => Ok(then(label)),
            // pandas writes a column of whole numbers so, once it has held a gap.
            (_, false) if let Some(label @ Label::Number(_)) = self.text.strip_suffix(".0").map(Label::parse) => {
                Ok(then(label))
            }
            (label, false) => Ok(then(label)),
            _ if self.text.starts_with('"') => Ok(then(Label::Name(&self.string()?))),
            _ => match self.whole(false) {
                Ok(number) => Ok(then(Label::Number(number))),
                Err(_) => Err(self.unexpected("a name or a whole number")),
            },
        }
    }

    pub fn string(self) -> Result<Cow<'a, str>> {
        match self.text.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            _ if !self.json => Ok(self.text.into()),
            Some(plain) if !plain.contains('\\') => Ok(plain.into()),
            _ => serde_json::from_str::<String>(self.text).map(Cow::from).map_err(|_| self.unexpected("a text")),
        }
    }

    /// The row that the cell refers to.
    #[inline]
    pub fn row(self, data: &Data, dom: Dom) -> Result<i64> {
        let labels = &data.labels[dom.0];
        let named = (!self.json && self.text.ends_with(".0")).then(|| labels.find(Label::Name(self.text)));
        match named.flatten().or(self.with_label(|label| labels.find(label))?) {
            Some(row) => Ok(row as i64),
            None => {
                let name = data.signature.name(dom);
                let error = self.unexpected(&format!("one of `{name}`"));
                Err(error.hint(match labels.len() {
                    0 => format!("`{name}` is empty"),
                    n => format!("there are {n}, from {} to {}", labels.get(0), labels.get(n - 1)),
                }))
            }
        }
    }

    /// A JSON array, or plain values between spaces, commas or semicolons.
    pub fn list(self) -> Result<Vec<Cell<'a>>> {
        let cell = if self.text.starts_with('[') && !self.json { json::checked(self).unwrap_or(self) } else { self };
        if cell.json {
            return Ok(json::items(cell)?.collect());
        }
        let inside = |(open, close)| self.text.strip_prefix(open)?.strip_suffix(close);
        let inner = [('{', '}'), ('[', ']')].into_iter().find_map(inside).unwrap_or(self.text);
        if self.part(inner, false).range().is_some() {
            return Ok(vec![self.part(inner, false)]);
        }
        let mut quoted = false;
        let parts = inner.split(|c: char| {
            quoted ^= c == '"';
            !quoted && (c.is_whitespace() || c == ',' || c == ';')
        });
        Ok(parts.filter(|part| !part.is_empty()).map(|part| self.part(part, part.starts_with('"'))).collect())
    }

    /// One cell for each row of a domain: a list in the rows' order, or an object by their labels.
    pub fn by_row(self, data: &Data, dom: Dom) -> Result<Vec<Option<Cell<'a>>>> {
        let (size, name) = (data.size(dom), data.signature.name(dom));
        if !self.is_object() {
            let items = self.list()?;
            if items.len() != size {
                let message = format!("expected {size} values, one for each of `{name}`, found {}", items.len());
                return Err(Error::at(self.span(), message));
            }
            return Ok(items.into_iter().map(Some).collect());
        }
        let mut cells = vec![None; size];
        for (key, value) in json::entries(self)? {
            if cells[key.row(data, dom)? as usize].replace(value).is_some() {
                return Err(json::repeated(key));
            }
        }
        Ok(cells)
    }
}
