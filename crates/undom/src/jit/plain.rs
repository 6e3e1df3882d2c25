//! The way back from compiled code to the plain evaluator, for terms that have no instructions.
//!
//! The free variables are written to scratch words, and the value comes back in the words after.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::collections::Index;
use super::emitter::{Emitter, Operand};
use super::machine::{self, frame};
use crate::bits;
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::refine::kernel::{Entries, FEW_WORDS};
use crate::term::{Term, Type};
use crate::value::{EXTREME, UNMAPPED, Value};

/// How a value lies in words.
#[derive(Clone, Copy)]
struct Form {
    ty: Type,
    words: usize,
    /// Whether the extreme integers stand for the infinities.
    infinite: bool,
    entries: Option<Entries>,
}

pub(super) struct PlainCall {
    term: Term,
    inputs: Vec<Form>,
    output: Form,
}

impl Emitter<'_> {
    fn form(&self, term: &Term) -> Form {
        let entries =
            matches!(term.ty, Type::Seq(_) | Type::Map(..)).then(|| self.kernel.packing.entries(term.ty, self.data));
        Form { ty: term.ty, words: self.words(term.ty), infinite: !self.kernel.ranges.of(term).is_finite(), entries }
    }

    pub fn plain(&mut self, term: &Term) -> Operand {
        let inputs = term.free.iter().map(|var| self.form(&var.term())).collect();
        let call = PlainCall { term: term.clone(), inputs, output: self.form(term) };
        let scratch = self.scratch(call.words());
        let mut address = scratch;
        for (var, form) in term.free.iter().zip(&call.inputs) {
            let value = self.vars[&var.id].clone();
            self.fill(address, form.words, &mut |emitter, index| match value {
                Operand::One(value) => emitter.bits_of(value),
                _ => emitter.word(&value, index),
            });
            address = self.b.ins().iadd_imm_s(address, form.words as i64 * 8);
        }
        let (caller, site) = (self.load(self.frame, frame::CALLER), self.int(self.sites.plain.len() as i64));
        self.sites.plain.push(call);
        let status = self.call(machine::plain_entry(), &[caller, site, scratch], I64);
        let failed = self.b.ins().icmp_imm_s(IntCC::NotEqual, status, 0);
        self.fail_if(failed, term.span, "the evaluator has the cause", None);
        let (stored, words) = (Operand::Memory(address), self.words(term.ty));
        match term.ty {
            Type::Set(_) | Type::Seq(_) | Type::Map(..) if words > FEW_WORDS => stored,
            Type::Set(_) | Type::Seq(_) | Type::Map(..) => {
                self.build(term.ty, &mut |emitter, index| emitter.word(&stored, index))
            }
            ty => {
                let bits = self.word(&stored, Index::Fixed(0));
                Operand::One(self.value_of(bits, ty))
            }
        }
    }
}

impl PlainCall {
    pub fn words(&self) -> usize {
        self.inputs.iter().map(|form| form.words).sum::<usize>() + self.output.words
    }

    pub fn run(&self, data: &Data, mut words: &mut [u64]) -> Result<()> {
        let mut eval = Evaluator::new(data);
        for (var, form) in self.term.free.iter().zip(&self.inputs) {
            let own = words.split_off_mut(..form.words).expect("a word for each input");
            eval.bind(var, form.decode(own));
        }
        self.output.encode(&eval.eval(&self.term)?, words).ok_or_else(|| Error::at(self.term.span, EXTREME))
    }
}

impl Form {
    fn decode(self, words: &[u64]) -> Value {
        let entry = |entries: Entries, i: usize| {
            let bit = i * entries.bits as usize;
            (words[bit / 64] >> (bit % 64) & (u64::MAX >> (64 - entries.bits))) as i64
        };
        match (self.ty, self.entries) {
            (Type::Seq(_), Some(e)) => Value::Seq((1..=entry(e, 0) as usize).map(|i| entry(e, i) + e.offset).collect()),
            (_, Some(e)) => {
                let value = |i| if entry(e, i) == 0 { UNMAPPED } else { entry(e, i).wrapping_add(e.offset) };
                Value::Map((0..e.count).map(value).collect())
            }
            (Type::Set(_), _) => Value::Set(bits::members(words).collect()),
            (Type::Bool, _) => Value::Bool(words[0] != 0),
            (Type::Real, _) => Value::Real(f64::from_bits(words[0])),
            _ => match words[0] as i64 {
                extreme @ (i64::MAX | i64::MIN) if self.infinite => Value::Infinity(extreme > 0),
                number => Value::Int(number),
            },
        }
    }

    /// `None` for a finite number that would be taken for an infinity.
    fn encode(self, value: &Value, words: &mut [u64]) -> Option<()> {
        words.fill(0);
        let mut put = |entries: Entries, i: usize, entry: i64| {
            let bit = i * entries.bits as usize;
            words[bit / 64] |= (entry as u64) << (bit % 64);
        };
        match (value, self.entries) {
            (Value::Seq(rows), Some(e)) => {
                put(e, 0, rows.len() as i64);
                (1..).zip(rows.iter()).for_each(|(i, row)| put(e, i, row - e.offset));
            }
            (Value::Map(values), Some(e)) => {
                let mapped = values.iter().enumerate().filter(|(_, value)| **value != UNMAPPED);
                mapped.for_each(|(i, value)| put(e, i, value.wrapping_sub(e.offset)));
            }
            (Value::Set(members), _) => members.iter().for_each(|&member| bits::insert(words, member as usize)),
            (Value::Int(i64::MAX | i64::MIN), _) if self.infinite => return None,
            _ => words[0] = value.word() as u64,
        }
        Some(())
    }
}
