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
            return Err(Cell(&self.0[start..skip_value(text, start)]).unexpected(if opening == '[' {
                "a list"
            } else {
                "an object"
            }));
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
        let (mut pattern, mut values, mut places) = (Pattern::default(), Vec::new(), Vec::new());
        while self.0.as_bytes()[at] != b']' {
            let end = if let Some(end) = pattern.read(self.0, at, &mut values) {
                places.iter().for_each(|&(name, value): &(usize, usize)| found[name] = Some(Cell(values[value])));
                end
            } else {
                let end = self.fields_at(at, names, &mut found)?;
                pattern.learn(&self.0[at..end], &mut values);
                let place = |cell: Cell| values.iter().position(|value| std::ptr::eq(*value, cell.0));
                places.clear();
                places.extend(found.iter().enumerate().filter_map(|(name, cell)| Some((name, place((*cell)?)?))));
                end
            };
            visit(Cell(&self.0[at..end]), &found)?;
            at = skip_gaps(self.0.as_bytes(), end);
        }
        Ok(())
    }

    pub fn opening(self) -> char {
        if self.0.starts_with('{') { '{' } else { '[' }
    }

    /// The first value in a list or an object, or an empty list if there is none.
    pub fn first(self) -> Result<Cell<'a>> {
        let mut first = None;
        self.level(self.opening(), |_, item| {
            first.get_or_insert(item);
            Ok(())
        })?;
        Ok(first.unwrap_or(Cell("[]")))
    }

    pub fn items(self, mut visit: impl FnMut(Cell<'a>) -> Result<()>) -> Result<()> {
        self.level('[', |_, item| visit(item))
    }

    pub fn entries(self, mut visit: impl FnMut(Cell<'a>, Cell<'a>) -> Result<()>) -> Result<()> {
        self.level('{', |key, value| visit(key.expect("an object has keys"), value))
    }

    /// Fills `found` with the value under each name. Other keys are left alone.
    pub fn fields(self, names: &[&str], found: &mut [Option<Cell<'a>>]) -> Result<()> {
        self.fields_at(0, names, found).map(drop)
    }

    #[inline]
    fn fields_at(self, start: usize, names: &[&str], found: &mut [Option<Cell<'a>>]) -> Result<usize> {
        found.fill(None);
        self.level_at(start, '{', |key, value| {
            let key = key.expect("an object has keys").string()?;
            let mut slots = names
                .iter()
                .zip(&mut *found)
                .filter(|(name, _)| name.len() == key.len() && name.bytes().eq(key.bytes()));
            match slots.any(|(_, slot)| slot.replace(value).is_some()) {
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

    pub fn rows(self, mut member: impl FnMut(Cell) -> Result<usize>) -> Result<Rows> {
        let mut set = Rows::empty();
        self.items(|item| member(item).map(|row| set.insert(row))).map(|()| set)
    }

    pub fn wholes(self, mut member: impl FnMut(Cell) -> Result<i64>) -> Result<Wholes> {
        let mut set = Wholes::empty();
        self.items(|item| member(item).map(|whole| _ = set.0.insert(whole))).map(|()| set)
    }

    /// Appends the values of nested arrays in row order, or of objects keyed by label.
    #[inline]
    pub fn array<T>(self, dims: &[&Labels], read: &mut impl FnMut(Cell) -> Result<T>, out: &mut Vec<T>) -> Result<()> {
        let Some((labels, inner)) = dims.split_first() else { return read(self).map(|value| out.push(value)) };
        let mut cells = Vec::with_capacity(labels.len());
        if self.0.starts_with('{') {
            cells.resize(labels.len(), None);
            self.entries(|key, value| {
                cells[key.row(labels)?].replace(value).map_or(Ok(()), |_| Err(key.unexpected("each key once")))
            })?;
        } else {
            self.items(|item| {
                cells.push(Some(item));
                Ok(())
            })?;
        }
        if cells.len() != labels.len() || cells.iter().any(Option::is_none) {
            return Err(self.unexpected(&format!("{} values", labels.len())));
        }
        cells.into_iter().flatten().try_for_each(|cell| cell.array(inner, read, out))
    }
}
