//! Functions and statements as instructions, and the packing of spaces.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;

use super::collections::Index;
use super::emitter::{Emitter, Operand, constant};
use super::machine::{FULL, STOPPED, Sites, frame};
use crate::data::Data;
use crate::refine::kernel::{Code, FEW_WORDS, Field};
use crate::refine::{Function, Kernel, Statement};
use crate::term::{Term, Type};

/// The parameters are those of [`super::machine::Entry`].
pub(super) fn function<'a>(
    mut b: FunctionBuilder<'a>,
    function: &Function,
    kernel: &'a Kernel,
    data: &'a Data,
    sites: &'a mut Sites,
) -> FunctionBuilder<'a> {
    let [entry, done, full] = [(); 3].map(|()| b.create_block());
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    let &[tables, frame, space, first, second, start] = b.block_params(entry) else { unreachable!("six parameters") };
    let (out, end) = (b.declare_var(I64), b.ins().load(I64, constant(), frame, frame::END as i32 * 8));
    b.def_var(out, start);
    let (vars, variables, computed) = Default::default();
    let mut emitter =
        Emitter { b, kernel, data, sites, vars, variables, computed, tables, frame, ceiling: second, out, end, full };
    for (var, word) in function.inputs.iter().zip([first, second]).filter_map(|(var, word)| Some((var.as_ref()?, word)))
    {
        let value = emitter.unrank(word, var.ty);
        emitter.vars.insert(var.id, Operand::One(value));
    }
    // A function with no cost so far has no space either.
    for field in kernel.packing.fields.iter().filter(|_| function.inputs[0].is_some()) {
        let value = emitter.unpack(field, space);
        emitter.vars.insert(field.var.id, value);
    }
    emitter.body(&function.body, done);
    emitter.jump(done);
    let Emitter { mut b, .. } = emitter;
    b.switch_to_block(done);
    let reached = b.use_var(out);
    let bytes = b.ins().isub(reached, start);
    b.ins().return_(&[bytes]);
    b.set_cold_block(full);
    b.switch_to_block(full);
    let code = b.ins().iconst(I64, FULL);
    b.ins().return_(&[code]);
    b.seal_all_blocks();
    b
}

fn mask(bits: u32) -> i64 {
    (u64::MAX >> (64 - bits)) as i64
}

impl Emitter<'_> {
    /// `skip` is where a failed requirement goes.
    fn body(&mut self, statements: &[Statement], skip: Block) {
        for statement in statements {
            let changes = matches!(statement, Statement::Set(..) | Statement::Write(..) | Statement::Repeat(_));
            if changes {
                self.computed.forget_all();
            }
            let mark = self.computed.mark();
            match statement {
                Statement::Let(var, value) => {
                    let value = self.operand(value);
                    self.vars.insert(var.id, value);
                }
                Statement::Require(condition, _) => self.test(condition, skip),
                Statement::Idiom(_, inner) => self.body(inner, skip),
                Statement::Bound(bound, _) => {
                    let bound = self.ranked(bound);
                    let useful = self.b.ins().icmp(IntCC::SignedLessThanOrEqual, bound, self.ceiling);
                    self.unless(useful, skip);
                }
                Statement::Block(inner) => {
                    let done = self.b.create_block();
                    self.body(inner, done);
                    self.jump(done);
                    self.b.switch_to_block(done);
                }
                Statement::Repeat(inner) => {
                    let (again, done) = (self.b.create_block(), self.b.create_block());
                    self.jump(again);
                    self.b.switch_to_block(again);
                    self.body(inner, done);
                    self.jump(again);
                    self.b.switch_to_block(done);
                }
                Statement::Variable(var, first) => {
                    let first = self.operand(first);
                    let variable = self.mutable(&first)[0];
                    self.variables.insert(var.id, variable);
                }
                Statement::Set(var, value) => {
                    let value = self.value(value);
                    self.b.def_var(self.variables[&var.id], value);
                }
                Statement::Write(array, indices, value) => self.write(*array, indices, value),
                Statement::Stop => {
                    let code = self.int(STOPPED);
                    self.b.ins().return_(&[code]);
                    let unreached = self.b.create_block();
                    self.b.switch_to_block(unreached);
                }
                Statement::For(var, over, inner) => {
                    // A greedy kernel makes one pass over its choices, and its loops may write to its arrays.
                    let is_greedy = !self.kernel.arrays.is_empty();
                    let fuel = self.fuel(over, self.effort().of_body(inner)).filter(|_| !is_greedy);
                    self.each_member(over, &mut |emitter, member, next| {
                        if is_greedy {
                            emitter.computed.forget_all();
                        }
                        fuel.inspect(|&steps| emitter.spend(steps));
                        emitter.vars.insert(var.id, Operand::One(member));
                        emitter.body(inner, next);
                    });
                }
                Statement::Emit { values, bound, choice } => self.emit(values, bound, choice),
                Statement::Output(values) => {
                    let words: Vec<_> = values.iter().map(|value| self.ranked(value)).collect();
                    let row = self.claim(words.len());
                    words.into_iter().enumerate().for_each(|(i, word)| self.store(word, row, i));
                }
            }
            if changes || matches!(statement, Statement::Block(_) | Statement::For(..)) {
                self.computed.forget_since(mark);
            }
        }
    }

    fn ranked(&mut self, number: &Term) -> Value {
        let number = self.value(number);
        self.rank(number)
    }

    /// The address of the next `words` words of output.
    fn claim(&mut self, words: usize) -> Value {
        let row = self.b.use_var(self.out);
        let next = self.b.ins().iadd_imm_s(row, words as i64 * 8);
        let fits = self.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, next, self.end);
        self.unless(fits, self.full);
        self.b.def_var(self.out, next);
        row
    }

    fn unpack(&mut self, field: &Field, space: Value) -> Operand {
        let ty = field.var.ty;
        if field.pieces.len() > FEW_WORDS {
            let stored = Operand::Memory(self.b.ins().iadd_imm_s(space, field.pieces[0].word as i64 * 8));
            return if field.inverted {
                self.build(ty, &mut |emitter, index| emitter.inverse(&stored, index))
            } else {
                stored
            };
        }
        let words = field.pieces.iter().map(|piece| {
            let word = self.b.ins().load(I64, constant(), space, piece.word as i32 * 8);
            let word = if field.inverted { self.b.ins().bnot(word) } else { word };
            let shifted = self.b.ins().ushr_imm_u(word, i64::from(piece.shift));
            self.b.ins().band_imm_s(shifted, mask(piece.bits))
        });
        let words: Vec<_> = words.collect();
        Operand::One(match (ty, field.code) {
            (Type::Set(_) | Type::Seq(_) | Type::Map(..), _) => return Operand::Words(words),
            (_, Code::Rank) => self.unrank(words[0], ty),
            (_, Code::From(least)) => {
                let bits = self.b.ins().iadd_imm_s(words[0], least);
                self.value_of(bits, ty)
            }
        })
    }

    fn inverse(&mut self, collection: &Operand, index: Index) -> Value {
        let word = self.word(collection, index);
        self.b.ins().bnot(word)
    }

    fn emit(&mut self, values: &[Term], bound: &Term, choice: &Term) {
        let packing = &self.kernel.packing;
        let (cost, values) = values.split_last().expect("a cost so far");
        let values: Vec<_> = values.iter().map(|value| self.operand(value)).collect();
        let bound = if bound.is(f64::NEG_INFINITY) { self.int(i64::MIN) } else { self.ranked(bound) };
        let tail = [self.ranked(cost), bound, self.value(choice)];
        let row = self.claim(packing.layout.stride());
        let mut words = std::collections::BTreeMap::new();
        for (field, value) in packing.fields.iter().zip(&values) {
            let parts = match (value, field.code) {
                (Operand::Memory(_), _) => {
                    let address = self.b.ins().iadd_imm_s(row, field.pieces[0].word as i64 * 8);
                    self.fill(address, field.pieces.len(), &mut |emitter, index| match field.inverted {
                        true => emitter.inverse(value, index),
                        false => emitter.word(value, index),
                    });
                    continue;
                }
                (Operand::Words(words), _) => words.clone(),
                (&Operand::One(number), Code::Rank) => vec![self.rank(number)],
                (&Operand::One(value), Code::From(least)) => {
                    let bits = self.bits_of(value);
                    vec![self.b.ins().iadd_imm_s(bits, -least)]
                }
            };
            for (piece, part) in field.pieces.iter().zip(parts) {
                let part = if field.inverted { self.b.ins().bxor_imm_s(part, mask(piece.bits)) } else { part };
                let shifted = self.b.ins().ishl_imm_u(part, i64::from(piece.shift));
                let word = words.get(&piece.word).map_or(shifted, |&others| self.b.ins().bor(others, shifted));
                words.insert(piece.word, word);
            }
        }
        words.into_iter().chain((packing.layout.width()..).zip(tail)).for_each(|(i, word)| self.store(word, row, i));
    }
}
