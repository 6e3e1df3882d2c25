//! The aggregate of each of the 256 subsets of each eight rows.

use crate::bits;
use crate::data::{Cells, Data, Input};
use crate::numeric::sums::subsets;
use crate::term::{Dom, Interval, TableId, Term, Type, Var};

/// A sum or a union of `each` over sets of the last of `vars`, for each value of the others.
pub(crate) struct ByteTable<'a> {
    pub each: &'a Term,
    pub vars: &'a [Var],
    /// That of the aggregate.
    pub range: Interval,
    /// Whether it is worth it at the sizes of the data; and whether it can be built at any size.
    pub is_small: bool,
    pub is_general: bool,
}

impl Data {
    pub fn byte_table(&mut self, name: &str, table: &ByteTable) -> Option<TableId> {
        let mut dims: Vec<_> = table.vars.iter().map(|var| var.ty.dom()).collect::<Option<_>>()?;
        let (size, ty) = (self.size(dims.pop()?), table.each.ty);
        if self.is_symbolic() {
            // An emitted program decides by the sizes that it finds.
            return if self.is_staged() && table.is_general {
                self.planned_byte_table(name, &dims, table)
            } else {
                None
            };
        }
        if !table.is_small {
            return None;
        }
        let vars: Vec<_> = table.vars.iter().map(|var| (var, self.size(var.ty.dom().expect("a row")))).collect();
        let cells = if ty.is_set() {
            let words = bits::words(self.size(ty.dom()?));
            Cells::Bits(words, subsets(&self.bits(table.each, &vars)?, size, words, 0, |a, b| a | b))
        } else {
            let sums = subsets(&self.numbers(table.each, &vars)?, size, 1, 0.0, |a, b| a + b);
            if ty == Type::Real { Cells::Reals(sums) } else { Cells::whole(sums.into_iter().map(|sum| sum as i64)) }
        };
        dims.push(self.add_domain("bytes", size.div_ceil(8) * 256));
        Some(self.add_table(name, &dims, ty, cells))
    }

    fn planned_byte_table(&mut self, name: &str, dims: &[Dom], table: &ByteTable) -> Option<TableId> {
        let (each, vars) = (table.each.clone(), Input::rows(table.vars));
        let size = Input::Count(vars.last()?.1.clone());
        let (code, inputs) = match each.ty {
            Type::Int => ("ByteSums::new({0}, wholes(modest({1})?))", vec![size, Input::Numbers(each, vars)]),
            Type::Real => ("ByteSums::new({0}, {1})", vec![size, Input::Numbers(each, vars)]),
            ty => {
                let (members, words) = (Input::Count(self.size_term(ty.dom()?)), Input::Words(ty.dom()?));
                ("ByteUnions::new({0}, Sets::new({2}, {1}, {3}))", vec![size, Input::Bits(each, vars), members, words])
            }
        };
        let id = self.stage_table(name, dims, table.each.ty, code, inputs);
        self.limit(id, (table.range.lo, table.range.hi));
        Some(id)
    }
}
