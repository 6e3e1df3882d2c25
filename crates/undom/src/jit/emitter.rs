//! The state of printing one function, and the control flow that all its parts share.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self, AbiParam, Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;

use super::machine::{FAULT, Sites, frame};
use super::sharing::Computed;
use crate::data::Data;
use crate::diagnostic::Span;
use crate::refine::Kernel;
use crate::term::{TableId, Type};

/// A term's value in the function.
#[derive(Clone, Debug)]
pub(super) enum Operand {
    /// A number, a row or a truth value.
    One(Value),
    /// The words of a small collection.
    Words(Vec<Value>),
    /// The address of the words of a large one.
    Memory(Value),
}

impl Operand {
    pub fn one(&self) -> Value {
        match self {
            Operand::One(value) => *value,
            _ => unreachable!("the checker admits only a single value here"),
        }
    }

    /// The machine values that hold it.
    pub fn parts(&self) -> &[Value] {
        match self {
            Operand::One(value) | Operand::Memory(value) => std::slice::from_ref(value),
            Operand::Words(words) => words,
        }
    }

    /// An operand of the same form, from other machine values.
    pub fn like(&self, parts: Vec<Value>) -> Operand {
        match self {
            Operand::One(_) => Operand::One(parts[0]),
            Operand::Memory(_) => Operand::Memory(parts[0]),
            Operand::Words(_) => Operand::Words(parts),
        }
    }
}

pub(super) struct Emitter<'a> {
    pub b: FunctionBuilder<'a>,
    pub kernel: &'a Kernel,
    pub data: &'a Data,
    pub sites: &'a mut Sites,
    pub vars: FxHashMap<u64, Operand>,
    pub variables: FxHashMap<u64, Variable>,
    pub computed: Computed,
    pub tables: Value,
    pub frame: Value,
    pub ceiling: Value,
    /// Where the next row goes, and where the room for rows ends.
    pub out: Variable,
    pub end: Value,
    pub full: Block,
}

/// For memory that nothing writes while the function runs, so a load may leave its loop.
pub(super) fn constant() -> MemFlagsData {
    MemFlagsData::trusted().with_readonly().with_can_move()
}

impl Emitter<'_> {
    pub fn int(&mut self, value: i64) -> Value {
        self.b.ins().iconst(I64, value)
    }

    pub fn load(&mut self, address: Value, word: usize) -> Value {
        self.b.ins().load(I64, MemFlagsData::trusted(), address, word as i32 * 8)
    }

    pub fn store(&mut self, value: Value, address: Value, word: usize) {
        self.b.ins().store(MemFlagsData::trusted(), value, address, word as i32 * 8);
    }

    /// `base + index * bytes`.
    pub fn offset(&mut self, base: Value, index: Value, bytes: usize) -> Value {
        let scaled = self.b.ins().imul_imm_s(index, bytes as i64);
        self.b.ins().iadd(base, scaled)
    }

    /// The address of a table's first cell.
    pub fn table(&mut self, table: TableId) -> Value {
        self.b.ins().load(I64, constant(), self.tables, table.0 as i32 * 8)
    }

    /// The address of words that belong to this place in the code. Kernels do not recurse.
    pub fn scratch(&mut self, words: usize) -> Value {
        let address = self.b.ins().iadd_imm_s(self.frame, self.sites.frame_words as i64 * 8);
        self.sites.frame_words += words;
        address
    }

    /// A single value's bits.
    pub fn bits_of(&mut self, value: Value) -> Value {
        match self.b.func.dfg.value_type(value) {
            I8 => self.b.ins().uextend(I64, value),
            F64 => self.b.ins().bitcast(I64, MemFlagsData::new(), value),
            _ => value,
        }
    }

    pub fn value_of(&mut self, bits: Value, ty: Type) -> Value {
        match ty {
            Type::Bool => self.b.ins().ireduce(I8, bits),
            Type::Real => self.b.ins().bitcast(F64, MemFlagsData::new(), bits),
            _ => bits,
        }
    }

    /// A number as a word with the same order, as `undom_search::Cost` has it.
    pub fn rank(&mut self, number: Value) -> Value {
        if self.b.func.dfg.value_type(number) != F64 {
            return self.bits_of(number);
        }
        let zero = self.b.ins().f64const(0.0);
        let unsigned_zero = self.b.ins().fadd(number, zero);
        let bits = self.bits_of(unsigned_zero);
        self.flip_negative(bits)
    }

    pub fn unrank(&mut self, rank: Value, ty: Type) -> Value {
        let bits = if ty == Type::Real { self.flip_negative(rank) } else { rank };
        self.value_of(bits, ty)
    }

    fn flip_negative(&mut self, bits: Value) -> Value {
        let sign = self.b.ins().sshr_imm_u(bits, 63);
        let magnitude = self.b.ins().ushr_imm_u(sign, 1);
        self.b.ins().bxor(bits, magnitude)
    }

    pub fn jump(&mut self, to: Block) {
        self.b.ins().jump(to, &[]);
    }

    /// Goes on if `condition` is not zero, and otherwise to `other`.
    pub fn unless(&mut self, condition: Value, other: Block) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, next, &[], other, &[]);
        self.b.switch_to_block(next);
    }

    /// Ends the function with a fault if `failed`. The message may hold `{}` for `culprit`.
    pub fn fail_if(&mut self, failed: Value, span: Span, message: &'static str, culprit: Option<Value>) {
        let (fault, next) = (self.b.create_block(), self.b.create_block());
        self.b.set_cold_block(fault);
        self.b.ins().brif(failed, fault, &[], next, &[]);
        self.b.switch_to_block(fault);
        let site = self.int(self.sites.checks.len() as i64);
        self.sites.checks.push((span, message));
        self.store(site, self.frame, frame::CHECK);
        culprit.into_iter().for_each(|culprit| self.store(culprit, self.frame, frame::CULPRIT));
        let code = self.int(FAULT);
        self.b.ins().return_(&[code]);
        self.b.switch_to_block(next);
    }

    pub fn call(&mut self, function: *const u8, args: &[Value], result: ir::Type) -> Value {
        let mut signature = ir::Signature::new(self.b.func.signature.call_conv);
        signature.params.extend(args.iter().map(|&arg| AbiParam::new(self.b.func.dfg.value_type(arg))));
        signature.returns.push(AbiParam::new(result));
        let (signature, address) = (self.b.import_signature(signature), self.int(function as i64));
        let call = self.b.ins().call_indirect(signature, address, args);
        self.b.inst_results(call)[0]
    }

    /// Mutable variables that begin as an operand.
    pub fn mutable(&mut self, first: &Operand) -> Vec<Variable> {
        let declare = |&part: &Value| {
            let variable = self.b.declare_var(self.b.func.dfg.value_type(part));
            self.b.def_var(variable, part);
            variable
        };
        first.parts().iter().map(declare).collect()
    }

    pub fn set(&mut self, variables: &[Variable], value: &Operand) {
        variables.iter().zip(value.parts()).for_each(|(&variable, &part)| self.b.def_var(variable, part));
    }

    pub fn get(&mut self, variables: &[Variable], form: &Operand) -> Operand {
        form.like(variables.iter().map(|&variable| self.b.use_var(variable)).collect())
    }

    /// A loop over `first..=last`. The body gets the number, and the block that goes on to the next.
    pub fn count(&mut self, first: Value, last: Value, body: &mut dyn FnMut(&mut Self, Value, Block)) {
        let [head, latch, done] = [(); 3].map(|()| self.b.create_block());
        let counter = self.mutable(&Operand::One(first))[0];
        let inhabited = self.b.ins().icmp(IntCC::SignedLessThanOrEqual, first, last);
        self.b.ins().brif(inhabited, head, &[], done, &[]);
        self.b.switch_to_block(head);
        let number = self.b.use_var(counter);
        body(self, number, latch);
        self.jump(latch);
        self.b.switch_to_block(latch);
        let next = self.b.ins().iadd_imm_s(number, 1);
        self.b.def_var(counter, next);
        let more = self.b.ins().icmp(IntCC::SignedLessThan, number, last);
        self.b.ins().brif(more, head, &[], done, &[]);
        self.b.switch_to_block(done);
    }
}
