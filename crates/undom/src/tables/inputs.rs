//! The values of terms, as builders take them. Each is `None` if a value is an error, or if there
//! are too many, or if the program that is being written may rest on no tables.

use super::Handle;
use crate::data::{Data, Input};
use crate::numeric::order::MOST_CELLS;
use crate::term::{TableId, Term, Var};

/// The most members, in all, of the sets that one input lists.
const MOST_BITS: usize = 4 * MOST_CELLS;

/// A variable, which counts from 0 up to a term on the data.
pub(crate) type Axis = (Var, Term);

impl Data {
    fn input<T>(
        &mut self,
        name: &str,
        code: &str,
        input: Input,
        value: impl FnOnce(&Data) -> Option<T>,
    ) -> Option<Handle<T>> {
        match self.is_symbolic() {
            true => self.is_staged().then(|| self.plan(name, code, vec![input])),
            false => value(self).map(Handle::of),
        }
    }

    fn sizes<'a>(&self, axes: &'a [Axis]) -> Option<Vec<(&'a Var, usize)>> {
        axes.iter().map(|(var, size)| Some((var, usize::try_from(self.value(size).ok()?.word()).ok()?))).collect()
    }

    /// Variables that go through the rows of their tables.
    pub fn rows(&self, vars: &[&Var]) -> Vec<Axis> {
        vars.iter().map(|&var| (var.clone(), self.size_term(var.ty.dom().expect("a row")))).collect()
    }

    /// A number or a truth value for each combination of the variables, the last fastest.
    pub fn each(&mut self, term: &Term, axes: &[Axis]) -> Option<Handle<Vec<f64>>> {
        self.input("numbers", "{0}", Input::Numbers(term.clone(), axes.to_vec()), |data| {
            data.numbers(term, &data.sizes(axes)?)
        })
    }

    /// The same, for each row.
    pub fn each_row(&mut self, term: &Term, row: &Var) -> Option<Handle<Vec<f64>>> {
        self.each(term, &self.rows(&[row]))
    }

    /// The same of a set of rows, as the words of one after another.
    pub fn each_set(&mut self, term: &Term, axes: &[Axis]) -> Option<Handle<Vec<u64>>> {
        let dom = term.ty.dom()?;
        self.input("sets", "{0}", Input::Bits(term.clone(), axes.to_vec()), |data| {
            let sizes = data.sizes(axes)?;
            let bits = sizes.iter().fold(data.size(dom), |bits, &(_, size)| bits.saturating_mul(size));
            if bits > MOST_BITS { None } else { data.bits(term, &sizes) }
        })
    }

    /// A number that depends on the data alone.
    pub fn number(&mut self, term: &Term) -> Option<Handle<f64>> {
        self.input("number", "{0}", Input::Number(term.clone()), |data| Some(data.value(term).ok()?.real()))
    }

    /// The same, of a count.
    pub fn count(&mut self, term: &Term) -> Option<Handle<usize>> {
        self.input("count", "{0}", Input::Count(term.clone()), |data| data.value(term).ok()?.word().try_into().ok())
    }

    /// The position of a row.
    pub fn row(&mut self, term: &Term) -> Option<Handle<usize>> {
        self.input("row", "{0}", Input::Value(term.clone()), |data| Some(data.value(term).ok()?.word() as usize))
    }

    /// The positions of the members of a set.
    pub fn members(&mut self, set: &Term) -> Option<Handle<Vec<usize>>> {
        self.input("members", "{0}.members().collect::<Vec<usize>>()", Input::Value(set.clone()), |data| {
            Some(data.value(set).ok()?.items().iter().map(|&row| row as usize).collect())
        })
    }

    /// The cells of a table of rows.
    pub(super) fn cells_of(&mut self, table: TableId) -> Option<Handle<Vec<i32>>> {
        self.input("cells", "{0}.to_vec()", Input::Table(table), |data| Some(data.cells(table).narrow().to_vec()))
    }

    /// Whether a proof may rest on a condition on the data. An emitted program checks each that one does.
    pub fn may_assume(&self, condition: &Term) -> bool {
        self.is_staged() || self.holds(condition)
    }

    /// Whether a proof may rest on what `look` finds in the cells. Stand-ins bear nothing out.
    pub fn bears_out(&self, look: impl FnOnce() -> bool) -> bool {
        self.known && look()
    }

    /// What `look` finds in the cells. Stand-ins show nothing.
    pub fn shows<T>(&self, look: impl FnOnce() -> Option<T>) -> Option<T> {
        self.known.then(look).flatten()
    }

    /// A real that depends on the data alone, as a literal if its value is at hand.
    pub fn folded(&self, real: &Term) -> Option<Term> {
        if self.lacks(real) { Some(real.clone()) } else { self.value(real).ok().map(|value| Term::real(value.real())) }
    }
}
