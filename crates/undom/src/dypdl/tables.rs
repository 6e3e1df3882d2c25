//! Objects, tables and dictionaries: their declarations in the domain, and their values in the problem.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::scope::{Named, Scope, miscounted};
use super::sorts::{SORTS, Sort};
use super::yaml::{Kind, Node};
use crate::data::Cells;
use crate::diagnostic::{Error, Result, Span};
use crate::term::{Dom, TableId, Term, Type};
use crate::value::Value;

/// The most objects of one type, and the most values in one table.
const MOST_CELLS: usize = 1 << 28;

pub(super) struct Table {
    pub sort: Sort,
    pub ty: Type,
    pub store: Store,
}

pub(super) enum Store {
    Dense(TableId),
    /// The default, and a trie for each length of key.
    Sparse(Term, FxHashMap<usize, Trie>),
}

/// Each level takes a node and an index to a node. Node 0 is that of all absent keys, and the last
/// column is that of all greater indices.
pub(super) struct Trie {
    levels: Vec<TableId>,
    values: TableId,
}

impl Scope {
    pub fn declare_data(&mut self, domain: &Node, problem: &Node) -> Result<()> {
        for name in domain.items("objects")? {
            let size = problem.need("object_numbers")?.need(&name.text()?)?.below(MOST_CELLS)?;
            let dom = self.data.add_domain(&name.text()?, size);
            self.declare(name, Named::Object(dom))?;
        }
        for (declarations, values) in [("tables", "table_values"), ("dictionaries", "dictionary_values")] {
            for declaration in domain.items(declarations)? {
                let name = declaration.need("name")?;
                let values = problem.need(values)?.need(&name.text()?)?;
                let named = self.load(&name.text()?, declaration, values, declarations == "tables")?;
                self.declare(name, named)?;
            }
        }
        Ok(())
    }

    pub fn object(&self, name: &Node) -> Result<Dom> {
        match self.names.get(&*name.text()?) {
            Some(Named::Object(dom)) => Ok(*dom),
            _ => Err(self.unknown(&name.text()?, name.span, "type of object")),
        }
    }

    /// The first domain of this size, which is a type of object if there is one.
    pub fn rows(&mut self, size: usize, span: Span) -> Result<Dom> {
        self.count(&[size], span)?;
        let known = (1..self.data.signature.domains.len()).map(Dom).find(|&dom| self.data.size(dom) == size);
        Ok(known.unwrap_or_else(|| self.data.add_domain(&format!("rows_{size}"), size)))
    }

    fn dimension(&mut self, node: &Node) -> Result<Dom> {
        if let Kind::Whole(_) = node.kind { self.rows(node.natural()?, node.span) } else { self.object(node) }
    }

    fn count(&self, sizes: &[usize], span: Span) -> Result<usize> {
        let count = sizes.iter().fold(1usize, |count, &size| count.saturating_mul(size));
        let refusal = || Error::at(span, format!("this needs a table of more than {MOST_CELLS} values"));
        (count <= MOST_CELLS).then_some(count).ok_or_else(refusal)
    }

    pub fn value(&self, node: &Node, sort: Sort, ty: Type) -> Result<Value> {
        Ok(match (sort, ty.dom()) {
            (Sort::Set, Some(dom)) => {
                let member = |member: &Node| Ok(member.below(self.data.size(dom))? as i64);
                Value::set(node.list()?.iter().map(member).collect::<Result<_>>()?)
            }
            (Sort::Element, _) => Value::Int(node.natural()? as i64),
            (Sort::Continuous, _) => Value::Real(node.real()?),
            (Sort::Bool, _) => Value::Bool(node.truth()?),
            _ => Value::Int(node.whole()?),
        })
    }

    pub fn constant(&mut self, name: &str, value: &Value, ty: Type) -> Term {
        match (value, ty.dom()) {
            (Value::Set(members), Some(dom)) => self.constant_set(name, dom, members.to_vec()),
            (Value::Real(real), _) => Term::real(*real),
            (Value::Bool(truth), _) => Term::bool(*truth),
            _ => Term::int(value.word()),
        }
    }

    fn load(&mut self, name: &str, declaration: &Node, values: &Node, is_table: bool) -> Result<Named> {
        let sort = declaration.need("type")?.one_of(&SORTS)?;
        let (ty, zero) = match sort {
            Sort::Set => (Type::set_of(self.dimension(declaration.need("object")?)?), Value::set(Vec::new())),
            Sort::Continuous => (Type::Real, Value::Real(0.0)),
            Sort::Bool => (Type::Bool, Value::Bool(false)),
            _ => (Type::Int, Value::Int(0)),
        };
        // didp-yaml takes a default that it cannot read for none.
        let default = declaration.get("default")?.and_then(|node| self.value(node, sort, ty).ok()).unwrap_or(zero);
        let dims: Vec<_> = declaration.items("args")?.iter().map(|arg| self.dimension(arg)).collect::<Result<_>>()?;
        let sizes: Vec<_> = dims.iter().map(|&dom| self.data.size(dom)).collect();
        if is_table && dims.is_empty() {
            let value = self.value(values, sort, ty)?;
            return Ok(Named::Value(sort, self.constant(name, &value, ty)));
        }
        let indices = |key| -> Result<&[Node]> {
            let indices = Node::list(key).unwrap_or(std::slice::from_ref(key));
            match is_table && indices.len() != sizes.len() {
                true => Err(miscounted(key.span, &format!("`{name}`"), sizes.len(), indices.len())),
                false => Ok(indices),
            }
        };
        // Beyond three dimensions a table is a dictionary, in didp-yaml too.
        let store = if is_table && dims.len() <= 3 {
            let count = self.count(&sizes, declaration.span)?;
            let mut cells = Cells::new(ty);
            let mut given = Vec::with_capacity(values.entries()?.len());
            for [key, value] in values.entries()? {
                let mut indices = indices(key)?.iter().zip(&sizes);
                let cell = indices.try_fold(0, |cell, (index, &size)| index.below(size).map(|i| cell * size + i))?;
                given.push((cell, self.value(value, sort, ty)?));
            }
            given.sort_by_key(|&(cell, _)| cell);
            let mut given = given.into_iter().peekable();
            for cell in 0..count {
                let own = std::iter::from_fn(|| given.next_if(|&(own, _)| own == cell)).last();
                cells.push(own.map_or_else(|| default.clone(), |(_, value)| value));
            }
            Store::Dense(self.data.add_table(name, &dims, ty, cells))
        } else {
            let mut by_length = FxHashMap::<_, Vec<_>>::default();
            for [key, value] in values.entries()? {
                let index = |(i, index): (usize, &Node)| index.below(sizes.get(i).copied().unwrap_or(MOST_CELLS));
                let key: Vec<_> = indices(key)?.iter().enumerate().map(index).collect::<Result<_>>()?;
                by_length.entry(key.len()).or_default().push((key, self.value(value, sort, ty)?));
            }
            let tries = by_length
                .into_iter()
                .map(|(length, entries)| Ok((length, self.trie(name, ty, &default, &entries, length, values.span)?)));
            let tries = tries.collect::<Result<_>>()?;
            Store::Sparse(self.constant(name, &default, ty), tries)
        };
        Ok(Named::Table(Rc::new(Table { sort, ty, store })))
    }

    fn trie(
        &mut self,
        name: &str,
        ty: Type,
        default: &Value,
        entries: &[(Vec<usize>, Value)],
        length: usize,
        span: Span,
    ) -> Result<Trie> {
        let (mut reached, mut nodes, mut levels) = (vec![1; entries.len()], self.rows(2, span)?, Vec::new());
        for level in 0..length {
            let width = entries.iter().map(|(key, _)| key[level] + 2).max().unwrap_or(1);
            let (mut next, mut count) = (vec![0; self.count(&[self.data.size(nodes), width], span)?], 1);
            for (node, (key, _)) in reached.iter_mut().zip(entries) {
                let child = &mut next[*node * width + key[level]];
                if *child == 0 {
                    (*child, count) = (count as i32, count + 1);
                }
                *node = *child as usize;
            }
            let dims = [nodes, self.rows(width, span)?];
            nodes = self.rows(count, span)?;
            levels.push(self.data.add_table(&format!("{name}_key"), &dims, Type::Row(nodes), Cells::Narrow(next)));
        }
        let (mut values, mut cells) = (vec![default; self.data.size(nodes)], Cells::new(ty));
        reached.iter().zip(entries).for_each(|(&node, (_, value))| values[node] = value);
        values.into_iter().for_each(|value| cells.push(value.clone()));
        Ok(Trie { levels, values: self.data.add_table(name, &[nodes], ty, cells) })
    }

    /// A table's value at these elements.
    pub fn cell(&self, table: &Table, indices: &[Term], span: Span) -> Result<Term> {
        let dims = |id: TableId| &self.data.signature.table(id).dims;
        Ok(match &table.store {
            Store::Dense(id) if dims(*id).len() != indices.len() => {
                return Err(miscounted(span, "this table", dims(*id).len(), indices.len()));
            }
            Store::Dense(id) => {
                let rows: Vec<_> = indices.iter().zip(dims(*id)).map(|(index, &dom)| self.row(index, dom)).collect();
                self.data.lookup(*id, &rows)
            }
            Store::Sparse(default, tries) => {
                let Some(Trie { levels, values }) = tries.get(&indices.len()) else { return Ok(default.clone()) };
                let root = Term::number(1, Type::Row(dims(*levels.first().unwrap_or(values))[0]));
                let leaf = levels.iter().zip(indices).fold(root, |node, (&level, index)| {
                    let columns = dims(level)[1];
                    let last = Term::int(self.data.size(columns) as i64 - 1);
                    let column = if self.fits(index, columns) { index.clone() } else { index.min(&last) };
                    self.data.lookup(level, &[node, self.row(&column, columns)])
                });
                self.data.lookup(*values, &[leaf])
            }
        })
    }
}
