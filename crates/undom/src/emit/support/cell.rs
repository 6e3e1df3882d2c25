//! One value of the data, as JSON. Values stay as slices of the text until their type is known.

use std::borrow::Cow;

use super::arithmetic::is_finite;
use super::labels::{Label, Labels};
use super::scan::{Pattern, skip_gaps, skip_value};
use super::sets::{Rows, Set, Wholes};

type Result<T, E = String> = std::result::Result<T, E>;

/// The JSON of one value, whose syntax has been checked.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a>(pub &'a str);

impl<'a> Cell<'a> {
    #[cold]
    pub fn unexpected(self, expected: &str) -> String {
        format!("expected {expected}, found `{}`", Label::Name(&self.0[..self.0.floor_char_boundary(60)]))
    }

    /// Passes on each item of a list (with no key), or each entry of an object.
    pub fn level(self, opening: char, visit: impl FnMut(Option<Cell<'a>>, Cell<'a>) -> Result<()>) -> Result<()> {
        self.level_at(0, opening, visit).map(drop)
    }

    /// The same for the value that begins at `start`, whose end it gives.
    #[inline]
    fn level_at(
        self,
        start: usize,
        opening: char,
        mut visit: impl FnMut(Option<Cell<'a>>, Cell<'a>) -> Result<()>,
    ) -> Result<usize> {
        let text = self.0.as_bytes();
        if text[start] != opening as u8 {
            let expected = if opening == '[' { "a list" } else { "an object" };
            return Err(Cell(&self.0[start..skip_value(text, start)]).unexpected(expected));
        }
        let mut at = skip_gaps(text, start + 1);
        while !matches!(text[at], b']' | b'}') {
            let mut next = || {
                let (first, end) = (at, skip_value(text, at));
                at = skip_gaps(text, end);
                Cell(&self.0[first..end])
            };
            visit((opening == '{').then(&mut next), next())?;
        }
        Ok(at + 1)
    }

    /// Passes on each object of a list, with its value under each name, in one sweep.
    pub fn objects(
        self,
        names: &[&str],
        mut visit: impl FnMut(Cell<'a>, &[Option<Cell<'a>>]) -> Result<()>,
    ) -> Result<()> {
        if !self.0.starts_with('[') {
            return Err(self.unexpected("a list"));
        }
        let (mut found, mut at) = (vec![None; names.len()], skip_gaps(self.0.as_bytes(), 1));
        let mut pattern: Option<Pattern> = None;
        while self.0.as_bytes()[at] != b']' {
            let matched = pattern.as_ref().and_then(|pattern| pattern.read(self.0, at, &mut found));
            let end = matched.map_or_else(|| self.fields(at, names, &mut found), Ok)?;
            if matched.is_none() {
                pattern = Pattern::of(&self.0[at..end], &found);
            }
            visit(Cell(&self.0[at..end]), &found)?;
            at = skip_gaps(self.0.as_bytes(), end);
        }
        Ok(())
    }

    /// The bracket of an object, or else that of a list.
    pub fn opening(self) -> char {
        if self.0.starts_with('{') { '{' } else { '[' }
    }

    /// The first value in a list or an object, or an empty list if there is none.
    pub fn first_value(self) -> Result<Cell<'a>> {
        let mut first = None;
        self.level(self.opening(), |_, item| {
            first.get_or_insert(item);
            Ok(())
        })?;
        Ok(first.unwrap_or(Cell("[]")))
    }

    /// The items of a list.
    pub fn items(self) -> Result<Vec<Cell<'a>>> {
        let mut items = Vec::new();
        self.level('[', |_, item| {
            items.push(item);
            Ok(())
        })?;
        Ok(items)
    }

    /// Fills `found` with the value under each name in the object that begins at `start`, and gives its end.
    #[inline]
    pub fn fields(self, start: usize, names: &[&str], found: &mut [Option<Cell<'a>>]) -> Result<usize> {
        found.fill(None);
        self.level_at(start, '{', |key, value| {
            let key = key.expect("an object has keys").string()?;
            // Keys are short, so a loop over their bytes is quicker than the call that `==` makes.
            let is_key = |name: &str| name.len() == key.len() && name.bytes().eq(key.bytes());
            match names.iter().zip(&mut *found).any(|(name, slot)| is_key(name) && slot.replace(value).is_some()) {
                true => Err(format!("the key {key:?} stands twice")),
                false => Ok(()),
            }
        })
    }

    #[inline]
    pub fn string(self) -> Result<Cow<'a, str>> {
        match self.0.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            Some(plain) if plain.bytes().all(|byte| byte != b'\\') => Ok(plain.into()),
            _ => serde_json::from_str::<String>(self.0).map(Cow::from).map_err(|_| self.unexpected("a text")),
        }
    }

    #[inline]
    pub fn label<T>(self, then: impl FnOnce(Label) -> T) -> Result<T> {
        Ok(if self.0.starts_with('"') { then(Label::Name(&self.string()?)) } else { then(Label::Number(self.int()?)) })
    }

    /// The number, if it is a few digits and nothing else.
    #[inline(always)]
    fn digits(self) -> Option<i64> {
        let next = |whole: i64, byte: u8| byte.is_ascii_digit().then(|| 10 * whole + i64::from(byte - b'0'));
        if self.0.len() <= 15 { self.0.bytes().try_fold(0, next) } else { None }
    }

    #[inline]
    pub fn int(self) -> Result<i64> {
        self.digits().map_or_else(|| self.any_int(), Ok)
    }

    /// What stands between the quotes of a text. Many programs write their numbers so.
    fn unquoted(self) -> &'a str {
        self.0.strip_prefix('"').and_then(|text| text.strip_suffix('"')).map_or(self.0, str::trim)
    }

    fn any_int(self) -> Result<i64> {
        // `3.0` and `1e6` will do, while they are short enough for nothing to have been rounded.
        let exact = |real: &f64| real.fract() == 0.0 && real.abs() < 1e15 && self.unquoted().len() <= 16;
        let whole = self.unquoted().parse().ok().or_else(|| self.real().ok().filter(exact).map(|real| real as i64));
        whole.filter(|&whole| is_finite(whole)).ok_or_else(|| self.unexpected("a whole number below 2^63 - 1"))
    }

    #[inline]
    pub fn nat(self) -> Result<i64> {
        let whole = self.digits().or_else(|| self.any_int().ok().filter(|&whole| whole >= 0));
        whole.ok_or_else(|| self.unexpected("a whole number from 0 up"))
    }

    pub fn real(self) -> Result<f64> {
        let real = self.0.parse::<f64>().or_else(|_| self.unquoted().parse()).ok().filter(|real| real.is_finite());
        real.map(|real| real + 0.0).ok_or_else(|| self.unexpected("a finite number"))
    }

    pub fn truth(self) -> Result<bool> {
        match self.unquoted() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(self.unexpected("`true` or `false`")),
        }
    }

    #[inline]
    pub fn row(self, labels: &Labels) -> Result<usize> {
        self.label(|label| labels.find(label))?
            .ok_or_else(|| self.unexpected("a row of the table or a node of the graph"))
    }

    #[inline]
    pub fn text(self, texts: &mut Labels) -> Result<usize> {
        self.label(|label| texts.intern(label))
    }

    /// A list as a set of rows.
    pub fn row_set(self, member: impl FnMut(Cell<'a>) -> Result<usize>) -> Result<Rows> {
        let rows: Vec<_> = self.items()?.into_iter().map(member).collect::<Result<_>>()?;
        Ok(Rows::collect(rows.into_iter()))
    }

    /// A list as a set of whole numbers.
    pub fn wholes(self, member: impl FnMut(Cell<'a>) -> Result<i64>) -> Result<Wholes> {
        self.items()?.into_iter().map(member).collect::<Result<_>>().map(Wholes)
    }

    /// Appends the values of nested arrays in row order, or of objects keyed by label.
    #[inline]
    pub fn array<T>(self, dims: &[&Labels], read: &mut impl FnMut(Cell) -> Result<T>, out: &mut Vec<T>) -> Result<()> {
        let Some((labels, inner)) = dims.split_first() else { return read(self).map(|value| out.push(value)) };
        let mut cells = Vec::with_capacity(labels.len());
        cells.resize(if self.0.starts_with('{') { labels.len() } else { 0 }, None);
        self.level(self.opening(), |key, value| {
            let Some(key) = key else {
                cells.push(Some(value));
                return Ok(());
            };
            cells[key.row(labels)?].replace(value).map_or(Ok(()), |_| Err(key.unexpected("each key once")))
        })?;
        if cells.len() != labels.len() || cells.iter().any(Option::is_none) {
            return Err(self.unexpected(&format!("{} values", labels.len())));
        }
        cells.into_iter().flatten().try_for_each(|cell| cell.array(inner, read, out))
    }
}
