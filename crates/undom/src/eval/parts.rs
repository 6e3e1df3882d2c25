//! The meaning of the operators on a partition.

use std::sync::Arc;

use super::Evaluator;
use crate::diagnostic::{Error, Result};
use crate::numeric::parts;
use crate::term::{Op, Term};
use crate::value::Value;

/// A partition's map, and its parts. They are kept, as a spec asks for them one by one.
pub(super) struct Split {
    entries: Arc<[i64]>,
    parts: Vec<Arc<[i64]>>,
}

impl Evaluator<'_> {
    pub(super) fn of_partition(&mut self, term: &Term) -> Result<Value> {
        let entries = self.items(&term.args[0])?;
        match term.op {
            Op::Parts => Ok(Value::Int(self.parts(entries).len() as i64)),
            Op::Part => {
                let number = self.word(&term.args[1])? as usize;
                let part = self.parts(entries).get(number).cloned().unwrap_or_default();
                Ok(if term.ty.is_set() { Value::Set(part) } else { Value::Seq(part) })
            }
            _ => {
                let (row, dom) = (self.word(&term.args[1])?, term.args[1].ty.dom().expect("a row"));
                let outside = || Error::at(term.span, format!("{} is in no part", self.data.label(dom, row)));
                parts::holder(&entries, row as usize).map(Value::Int).ok_or_else(outside)
            }
        }
    }

    fn parts(&mut self, entries: Arc<[i64]>) -> &[Arc<[i64]>] {
        self.parts.take_if(|known| !Arc::ptr_eq(&known.entries, &entries));
        let split = || Split { parts: parts::split(&entries).into_iter().map(Arc::from).collect(), entries };
        &self.parts.get_or_insert_with(split).parts
    }
}
