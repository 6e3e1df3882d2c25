//! Terms as instructions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};

use super::collections::Index;
use super::emitter::{Emitter, Operand, constant};
use super::machine;
use crate::data::Cells;
use crate::diagnostic::Span;
use crate::term::{Op, Reduce, SMALL, TableId, Term, Type, Var};
use crate::value::{BY_ZERO, EXTREME, NOT_A_NUMBER, OVERFLOW};

/// Whether a term costs less than a branch around it would, and cannot fail.
fn is_cheap(term: &Term) -> bool {
    term.size <= 24
        && term.find(&|part| matches!(part.op, Op::Checked | Op::Plain | Op::Reduce(..) | Op::Call(..))).is_none()
}

impl Emitter<'_> {
    pub fn value(&mut self, term: &Term) -> Value {
        self.operand(term).one()
    }

    /// Goes on if a condition holds, and otherwise to `other`.
    pub fn test(&mut self, condition: &Term, other: Block) {
        match condition.args_of::<2>(Op::And) {
            Some(both) => both.iter().for_each(|part| self.test(part, other)),
            None => {
                let holds = self.value(condition);
                self.unless(holds, other);
            }
        }
    }

    pub fn operand(&mut self, term: &Term) -> Operand {
        if let Some(known) = self.computed.get(term) {
            return known;
        }
        let value = match (&term.op, term.args.as_slice()) {
            (Op::Checked, [inner]) => self.operator(inner, Some(inner.span)),
            (Op::Extended, [inner]) => Operand::One(self.extended(inner)),
            _ => self.operator(term, None),
        };
        self.computed.keep(term, &value);
        value
    }

    /// An operator on integers of which an extreme one is an infinity. No two such ever cancel.
    fn extended(&mut self, term: &Term) -> Value {
        let args: Vec<_> = term.args.iter().map(|arg| self.value(arg)).collect();
        let mut result = match args[..] {
            [a, b] => self.combine(&term.op, a, b, None),
            _ => self.unary(term, args[0], None),
        };
        for (i, &value) in args.iter().enumerate() {
            let (range, negated) =
                (self.kernel.ranges.of(&term.args[i]), term.op == Op::Neg || (term.op == Op::Sub && i == 1));
            for (positive, extreme) in [(true, i64::MAX), (false, i64::MIN)] {
                if if positive { range.above } else { range.below } {
                    let is_infinite = self.b.ins().icmp_imm_s(IntCC::Equal, value, extreme);
                    let infinity = self.value(&Term::infinity(positive != negated, term.ty));
                    result = self.b.ins().select(is_infinite, infinity, result);
                }
            }
        }
        result
    }

    /// `check` is the place to blame if the operator fails; with none it cannot.
    fn operator(&mut self, term: &Term, check: Option<Span>) -> Operand {
        let args = &term.args;
        Operand::One(match &term.op {
            Op::Var(var) if let Some(&variable) = self.variables.get(&var.id) => self.b.use_var(variable),
            Op::Var(var) => return self.vars[&var.id].clone(),
            Op::Plain => return self.plain(&args[0]),
            Op::Lookup(table) => {
                let cell = self.cell(*table, args);
                return self.lookup(*table, cell);
            }
            Op::If => return self.choose(&args[0], &args[1], &args[2]),
            Op::And if !is_cheap(&args[1]) => return self.choose(&args[0], &args[1], &Term::bool(false)),
            Op::Or if !is_cheap(&args[1]) => return self.choose(&args[0], &Term::bool(true), &args[1]),
            Op::Reduce(how, var) => return self.reduce(*how, var, term, check),
            Op::ByBytes(how, table) => return self.by_bytes(*how, *table, term),
            Op::Bool(value) => self.b.ins().iconst(I8, i64::from(*value)),
            Op::Int(value) => self.int(*value),
            Op::Infinity(positive) => self.int(if *positive { i64::MAX } else { i64::MIN }),
            Op::Real(bits) => self.b.ins().f64const(f64::from_bits(*bits)),
            Op::Call(routine, table) => {
                let (first, room) = (self.operand(&args[0]), self.value(&args[1]));
                let first = if args[0].ty.is_set() { self.address(&first) } else { first.one() };
                let length = self.data.cell_count(&self.data.signature.table(*table).dims);
                let (table, length) = (self.table(*table), self.int(length as i64));
                self.call(machine::routine(*routine), &[table, length, first, room], F64)
            }
            Op::Eq if args[0].ty.is_set() => return self.collection(term),
            Op::Not
            | Op::Neg
            | Op::Abs
            | Op::Sqrt
            | Op::Floor
            | Op::ToReal
            | Op::Row
            | Op::Position
            | Op::NotExtreme => {
                let a = self.value(&args[0]);
                self.unary(term, a, check)
            }
            Op::FloorDiv
                if let Op::Int(power @ 1..) = args[1].op
                    && power.count_ones() == 1 =>
            {
                let a = self.value(&args[0]);
                self.b.ins().sshr_imm_u(a, i64::from(power.trailing_zeros()))
            }
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::FloorDiv | Op::Mod | Op::Min | Op::Max => {
                self.binary(term, check)
            }
            Op::Le | Op::Lt | Op::Eq | Op::And | Op::Or => self.binary(term, None),
            _ => return self.collection(term),
        })
    }

    /// The number of the cell at these indices, of which there may be fewer than dimensions.
    pub fn cell(&mut self, table: TableId, indices: &[Term]) -> Value {
        let zero = self.int(0);
        self.data.signature.table(table).dims.iter().enumerate().fold(zero, |cell, (i, &dom)| {
            let index = indices.get(i).map_or(zero, |index| self.value(index));
            self.offset(index, cell, self.data.size(dom))
        })
    }

    fn lookup(&mut self, table: TableId, cell: Value) -> Operand {
        let (base, ty) = (self.table(table), self.data.signature.table(table).ty);
        let cells = self.data.cells(table);
        let address = self.offset(base, cell, machine::cell_bytes(cells));
        let changes = self.kernel.arrays.iter().any(|array| array.table == table);
        let flags = if changes { MemFlagsData::trusted() } else { constant() };
        let bits = match cells {
            Cells::Bits(..) => return self.read(address, ty),
            Cells::Reals(_) => return Operand::One(self.b.ins().load(F64, flags, address, 0)),
            Cells::Narrow(_) => self.b.ins().sload32(flags, address, 0),
            Cells::Wide(_) => self.b.ins().load(I64, flags, address, 0),
            Cells::Sets(_) => unreachable!("lowered to bits"),
        };
        Operand::One(self.value_of(bits, ty))
    }

    pub fn write(&mut self, array: TableId, indices: &[Term], value: &Term) {
        let (value, cell, base) = (self.value(value), self.cell(array, indices), self.table(array));
        let (bits, bytes) = (self.bits_of(value), machine::cell_bytes(self.data.cells(array)));
        let address = self.offset(base, cell, bytes);
        match bytes {
            4 => drop(self.b.ins().istore32(MemFlagsData::trusted(), bits, address, 0)),
            _ => self.store(bits, address, 0),
        }
    }

    fn choose(&mut self, condition: &Term, yes: &Term, no: &Term) -> Operand {
        if is_cheap(yes) && is_cheap(no) {
            let (condition, yes, no) = (self.value(condition), self.operand(yes), self.operand(no));
            let parts = yes.parts().iter().zip(no.parts());
            return yes.like(parts.map(|(&yes, &no)| self.b.ins().select(condition, yes, no)).collect());
        }
        let (otherwise, done) = (self.b.create_block(), self.b.create_block());
        self.compute_common_parts(yes, no);
        // The other arm may be reached before the rest of a conjunction has been computed.
        let first = std::iter::successors(Some(condition), |part| part.args_of(Op::And).map(|[first, _]| first)).last();
        first.filter(|first| first.size > SMALL).inspect(|first| drop(self.operand(first)));
        let mark = self.computed.mark();
        self.test(condition, otherwise);
        let yes = self.operand(yes);
        let result = self.mutable(&yes);
        self.jump(done);
        self.computed.forget_since(mark);
        self.b.switch_to_block(otherwise);
        let no = self.operand(no);
        self.computed.forget_since(mark);
        self.set(&result, &no);
        self.jump(done);
        self.b.switch_to_block(done);
        self.get(&result, &yes)
    }

    fn unary(&mut self, term: &Term, a: Value, check: Option<Span>) -> Value {
        let real = term.ty == Type::Real;
        if let Some(span) = check {
            let (failed, message) = match term.op {
                Op::Row => {
                    let size = self.data.size(term.ty.dom().expect("a row")) as i64;
                    let outside = self.b.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, a, size);
                    self.fail_if(outside, span, "index {} is out of range", Some(a));
                    // A lookup by this row may be hoisted above the check, so it must be in range anyway.
                    let last = self.int((size - 1).max(0));
                    return self.b.ins().umin(a, last);
                }
                Op::Sqrt => {
                    let zero = self.b.ins().f64const(0.0);
                    (self.b.ins().fcmp(FloatCC::LessThan, a, zero), NOT_A_NUMBER)
                }
                Op::Floor => {
                    let (magnitude, limit) = (self.b.ins().fabs(a), self.b.ins().f64const(i64::MAX as f64));
                    (self.b.ins().fcmp(FloatCC::GreaterThanOrEqual, magnitude, limit), OVERFLOW)
                }
                Op::NotExtreme => {
                    // The two extremes are neighbours once the word wraps round.
                    let past_largest = self.b.ins().iadd_imm_s(a, i64::MAX.wrapping_neg());
                    (self.b.ins().icmp_imm_s(IntCC::UnsignedLessThan, past_largest, 2), EXTREME)
                }
                _ if real => (self.b.ins().iconst(I8, 0), OVERFLOW),
                _ => (self.b.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN), OVERFLOW),
            };
            self.fail_if(failed, span, message, None);
        }
        match term.op {
            Op::Not => self.b.ins().icmp_imm_s(IntCC::Equal, a, 0),
            Op::Neg if real => self.b.ins().fneg(a),
            Op::Neg => self.b.ins().ineg(a),
            Op::Abs if real => self.b.ins().fabs(a),
            Op::Abs => self.b.ins().iabs(a),
            Op::Sqrt => self.b.ins().sqrt(a),
            Op::ToReal => self.b.ins().fcvt_from_sint(F64, a),
            Op::Floor => {
                let floor = self.b.ins().floor(a);
                self.b.ins().fcvt_to_sint_sat(I64, floor)
            }
            _ => a,
        }
    }

    fn binary(&mut self, term: &Term, check: Option<Span>) -> Value {
        let (a, b) = (self.value(&term.args[0]), self.value(&term.args[1]));
        self.combine(&term.op, a, b, check)
    }

    fn combine(&mut self, op: &Op, a: Value, b: Value, check: Option<Span>) -> Value {
        if self.b.func.dfg.value_type(a) == F64 {
            return self.combine_reals(op, a, b, check);
        }
        let (result, overflowed) = match (op, check) {
            (Op::Add, Some(_)) => self.b.ins().sadd_overflow(a, b),
            (Op::Sub, Some(_)) => self.b.ins().ssub_overflow(a, b),
            (Op::Mul, Some(_)) => self.b.ins().smul_overflow(a, b),
            (Op::Add, _) => return self.b.ins().iadd(a, b),
            (Op::Sub, _) => return self.b.ins().isub(a, b),
            (Op::Mul, _) => return self.b.ins().imul(a, b),
            (Op::Min, _) => return self.b.ins().smin(a, b),
            (Op::Max, _) => return self.b.ins().smax(a, b),
            (Op::And, _) => return self.b.ins().band(a, b),
            (Op::Or, _) => return self.b.ins().bor(a, b),
            (Op::Le, _) => return self.b.ins().icmp(IntCC::SignedLessThanOrEqual, a, b),
            (Op::Lt, _) => return self.b.ins().icmp(IntCC::SignedLessThan, a, b),
            (Op::Eq, _) => return self.b.ins().icmp(IntCC::Equal, a, b),
            _ => return self.divide(op, a, b, check),
        };
        self.fail_if(overflowed, check.unwrap_or_default(), OVERFLOW, None);
        result
    }

    /// The machine rounds towards zero, and the language rounds down.
    fn divide(&mut self, op: &Op, a: Value, b: Value, check: Option<Span>) -> Value {
        if let Some(span) = check {
            let zero = self.b.ins().icmp_imm_s(IntCC::Equal, b, 0);
            self.fail_if(zero, span, BY_ZERO, None);
            if *op == Op::FloorDiv {
                let least = self.b.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN);
                let negates = self.b.ins().icmp_imm_s(IntCC::Equal, b, -1);
                let overflows = self.b.ins().band(least, negates);
                self.fail_if(overflows, span, OVERFLOW, None);
            }
        }
        let (quotient, remainder) = if *op == Op::Mod {
            (a, self.b.ins().srem(a, b))
        } else {
            let quotient = self.b.ins().sdiv(a, b);
            let product = self.b.ins().imul(quotient, b);
            (quotient, self.b.ins().isub(a, product))
        };
        let signs = self.b.ins().bxor(remainder, b);
        let (differ, zero) = (self.b.ins().sshr_imm_u(signs, 63), self.int(0));
        let adjust = self.b.ins().select(remainder, differ, zero);
        if *op == Op::FloorDiv {
            return self.b.ins().iadd(quotient, adjust);
        }
        let shift = self.b.ins().band(adjust, b);
        self.b.ins().iadd(remainder, shift)
    }

    fn combine_reals(&mut self, op: &Op, a: Value, b: Value, check: Option<Span>) -> Value {
        if let (Op::Div, Some(span)) = (op, check) {
            let zero = self.b.ins().f64const(0.0);
            let by_zero = self.b.ins().fcmp(FloatCC::Equal, b, zero);
            self.fail_if(by_zero, span, BY_ZERO, None);
        }
        let result = match op {
            Op::Add => self.b.ins().fadd(a, b),
            Op::Sub => self.b.ins().fsub(a, b),
            Op::Mul => self.b.ins().fmul(a, b),
            Op::Div => self.b.ins().fdiv(a, b),
            Op::Le => return self.b.ins().fcmp(FloatCC::LessThanOrEqual, a, b),
            Op::Lt => return self.b.ins().fcmp(FloatCC::LessThan, a, b),
            Op::Eq => return self.b.ins().fcmp(FloatCC::Equal, a, b),
            // No NaN gets here, so this need not be the slow `fmin` that looks for one.
            _ => {
                let (lesser, greater) = if *op == Op::Min { (a, b) } else { (b, a) };
                let keeps = self.b.ins().fcmp(FloatCC::LessThan, lesser, greater);
                return self.b.ins().select(keeps, a, b);
            }
        };
        if let Some(span) = check {
            let (magnitude, limit) = (self.b.ins().fabs(result), self.b.ins().f64const(f64::MAX));
            let overflows = self.b.ins().fcmp(FloatCC::GreaterThan, magnitude, limit);
            self.fail_if(overflows, span, "this overflows the range of real numbers", None);
        }
        result
    }

    fn merge(&mut self, how: Reduce, ty: Type, total: &Operand, more: &Operand, check: Option<Span>) -> Operand {
        let mut union = |emitter: &mut Self, index: Index| {
            let (a, b) = (emitter.word(total, index), emitter.word(more, index));
            emitter.b.ins().bor(a, b)
        };
        match *total {
            Operand::One(total) => Operand::One(self.combine(&how.op(), total, more.one(), check)),
            Operand::Words(_) => self.build(ty, &mut union),
            Operand::Memory(address) => {
                self.fill(address, self.words(ty), &mut union);
                total.clone()
            }
        }
    }

    fn reduce(&mut self, how: Reduce, var: &Var, term: &Term, check: Option<Span>) -> Operand {
        let unit = self.operand(&how.unit(term.ty));
        let (total, done) = (self.mutable(&unit), self.b.create_block());
        let (outer, mark) = (self.vars.get(&var.id).cloned(), self.computed.mark());
        let fuel = self.fuel(&term.args[0], self.effort().of_terms(&[&term.args[1], &term.args[2]]));
        self.each_member(&term.args[0], &mut |emitter, member, next| {
            // Copies of one aggregate share their variable, and one may stand inside another.
            emitter.computed.forget_those_of(var);
            fuel.inspect(|&steps| emitter.spend(steps));
            emitter.vars.insert(var.id, Operand::One(member));
            // A branch on each member's test would often be mispredicted.
            let more =
                if how == Reduce::Union && term.args[1..].iter().all(is_cheap) && matches!(unit, Operand::Words(_)) {
                    emitter.choose(&term.args[1], &term.args[2], &how.unit(term.ty))
                } else {
                    if !term.args[1].is_true() {
                        emitter.test(&term.args[1], next);
                    }
                    emitter.operand(&term.args[2])
                };
            if term.ty == Type::Bool {
                emitter.set(&total, &more);
                let undecided = emitter.b.ins().icmp_imm_s(IntCC::Equal, more.one(), i64::from(how == Reduce::All));
                return emitter.unless(undecided, done);
            }
            let old = emitter.get(&total, &unit);
            let new = emitter.merge(how, term.ty, &old, &more, check);
            emitter.set(&total, &new);
        });
        self.computed.forget_since(mark);
        self.vars.extend(outer.map(|outer| (var.id, outer)));
        self.jump(done);
        self.b.switch_to_block(done);
        self.get(&total, &unit)
    }

    fn by_bytes(&mut self, how: Reduce, table: TableId, term: &Term) -> Operand {
        let (set, row) = (self.operand(&term.args[0]), self.cell(table, &term.args[1..]));
        let chunks = self.kernel.packing.bits(term.args[0].ty, self.data).div_ceil(8);
        let mut parts: Vec<_> = (0..chunks)
            .map(|chunk| {
                let word = self.word(&set, Index::Fixed(chunk / 8));
                let shifted = self.b.ins().ushr_imm_u(word, chunk as i64 % 8 * 8);
                let byte = self.b.ins().band_imm_s(shifted, 255);
                let cell = self.b.ins().iadd(row, byte);
                let cell = self.b.ins().iadd_imm_s(cell, chunk as i64 * 256);
                self.lookup(table, cell)
            })
            .collect();
        while let [_, _, ..] = parts[..] {
            let (a, b) = (parts.remove(0), parts.remove(0));
            parts.push(self.merge(how, term.ty, &a, &b, None));
        }
        parts.remove(0)
    }
}
