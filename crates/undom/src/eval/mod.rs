//! The plain evaluator, which gives terms their meaning. Everything faster must agree with it.

mod aggregate;
mod along;
mod columns;
pub(crate) mod graphs;
mod pairs;
mod parts;
pub(crate) mod relaxations;
mod tabulate;

use std::sync::Arc;

use crate::value::{EXTREME, NOT_A_NUMBER, OVERFLOW, REAL_OVERFLOW, UNMAPPED, Value, arithmetic, forwards};

use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::limits::MAX_RANGE;
use crate::term::{Dom, Op, TableId, Term, Type, Var};

/// A term of more nodes than this may share large parts, so its value is remembered.
const LARGE: usize = 128;

/// From this size on a set is weighed before it is made. Gathering, sorting and keeping it each take a copy.
const MANY_MEMBERS: usize = 1 << 20;
const BYTES_TO_MAKE_A_MEMBER: usize = 3 * size_of::<i64>();

struct Binding {
    var: u64,
    value: Value,
    /// The value is an undirected edge, travelled from its `to` to its `from`.
    backwards: bool,
}

pub(crate) struct Evaluator<'a> {
    pub data: &'a Data,
    scope: Vec<Binding>,
    memo: aggregate::Memo,
    indexes: along::Indexes,
    /// The last partition that was read, and its parts.
    parts: Option<parts::Split>,
    /// Whether the reals at hand go smoothly into a cost, so that a long result may be summed along its order.
    pub may_regroup: bool,
    /// Whether a sequence may outgrow its table, as a walk does that is being read back.
    pub may_repeat: bool,
}

impl Data {
    /// The value of a term with no free variables.
    pub fn value(&self, term: &Term) -> Result<Value> {
        if !term.is_closed() {
            return Err(Error::at(term.span, "this has no value until a result has one"));
        }
        Evaluator::new(self).on_data(term)
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(data: &'a Data) -> Self {
        Evaluator {
            data,
            scope: Vec::new(),
            memo: aggregate::Memo::default(),
            indexes: along::Indexes::default(),
            parts: None,
            may_regroup: false,
            may_repeat: false,
        }
    }

    /// The value of a term, or an error if it reads data that is not there yet.
    pub fn on_data(&mut self, term: &Term) -> Result<Value> {
        if self.data.lacks(term) {
            return Err(Error::at(term.span, "this has no value without data"));
        }
        self.eval(term)
    }

    /// Gives a free variable a value, or a new one.
    pub fn bind(&mut self, var: &Var, value: Value) {
        match self.scope.iter_mut().find(|binding| binding.var == var.id) {
            Some(binding) => binding.value = value,
            None => self.scope.push(Binding { var: var.id, value, backwards: false }),
        }
    }

    pub fn is_bound(&self, var: &Var) -> bool {
        self.scope.iter().any(|binding| binding.var == var.id)
    }

    /// What the map that a variable is bound to has for a row.
    pub fn entry(&self, map: &Var, row: usize) -> i64 {
        self.binding(map).value.items()[row]
    }

    /// Changes that. The map is copied only while something else still holds its old value.
    pub fn set_entry(&mut self, map: &Var, row: usize, value: i64) {
        self.memo.forget_readers_of(map);
        if let Some(Binding { value: Value::Map(entries), .. }) = self.scope.iter_mut().find(|own| own.var == map.id) {
            Arc::make_mut(entries)[row] = value;
        }
    }

    fn binding(&self, var: &Var) -> &Binding {
        self.scope.iter().rev().find(|binding| binding.var == var.id).expect("a bound variable")
    }

    pub fn holds(&mut self, term: &Term) -> Result<bool> {
        Ok(self.eval(term)?.is_true())
    }

    /// The value of a whole number or a row.
    #[inline]
    pub fn word(&mut self, term: &Term) -> Result<i64> {
        match &term.op {
            Op::Var(var) => Ok(self.binding(var).value.word()),
            _ => Ok(self.eval(term)?.word()),
        }
    }

    pub fn items(&mut self, term: &Term) -> Result<Arc<[i64]>> {
        Ok(self.eval(term)?.items().clone())
    }

    #[inline]
    pub fn eval(&mut self, term: &Term) -> Result<Value> {
        if term.size > LARGE { self.eval_once(term) } else { self.eval_afresh(term) }
    }

    fn eval_afresh(&mut self, term: &Term) -> Result<Value> {
        let args = &term.args;
        let fail = |message| Error::at(term.span, message);
        Ok(match &term.op {
            Op::Bool(value) => Value::Bool(*value),
            Op::Int(value) => Value::Int(*value),
            Op::Real(bits) => Value::Real(f64::from_bits(*bits)),
            Op::Infinity(positive) => Value::Infinity(*positive),
            Op::Var(var) => self.binding(var).value.clone(),
            Op::Lookup(table) => self.lookup(*table, args)?,
            op @ (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::FloorDiv | Op::Mod | Op::Pow | Op::Min | Op::Max) => {
                arithmetic(op, &self.eval(&args[0])?, &self.eval(&args[1])?).map_err(fail)?
            }
            Op::Neg | Op::Abs => match self.eval(&args[0])? {
                value if term.op == Op::Abs && value.real() >= 0.0 => value,
                Value::Int(value) => Value::Int(value.checked_neg().ok_or_else(|| fail(OVERFLOW))?),
                Value::Infinity(positive) => Value::Infinity(!positive),
                real => Value::Real(-real.real()),
            },
            Op::ToReal => Value::Real(self.eval(&args[0])?.real()),
            Op::Position | Op::Checked | Op::Extended | Op::Plain => self.eval(&args[0])?,
            Op::Le => Value::Bool(self.eval(&args[0])?.compare(&self.eval(&args[1])?).is_le()),
            Op::Lt => Value::Bool(self.eval(&args[0])?.compare(&self.eval(&args[1])?).is_lt()),
            Op::Eq => Value::Bool(self.eval(&args[0])? == self.eval(&args[1])?),
            Op::Not => Value::Bool(!self.holds(&args[0])?),
            Op::And => Value::Bool(self.holds(&args[0])? && self.holds(&args[1])?),
            Op::Or => Value::Bool(self.holds(&args[0])? || self.holds(&args[1])?),
            Op::If if self.holds(&args[0])? => self.eval(&args[1])?,
            Op::If => self.eval(&args[2])?,
            Op::Reduce(..) | Op::Fold(..) | Op::Everything | Op::Members | Op::Nodes => self.remembered(term)?,
            Op::Acyclic | Op::Connected | Op::Spanning | Op::Rooted | Op::Joins => self.remembered(term)?,
            _ => self.less_common(term)?,
        })
    }

    /// Kept apart so that the frames of `eval` stay small.
    #[inline(never)]
    fn less_common(&mut self, term: &Term) -> Result<Value> {
        let args = &term.args;
        let fail = |message| Error::at(term.span, message);
        Ok(match &term.op {
            Op::Empty => match term.ty {
                Type::Seq(_) => Value::Seq(Arc::default()),
                Type::Map(dom, _) => Value::Map(vec![UNMAPPED; self.data.size(dom)].into()),
                _ => Value::Set(Arc::default()),
            },
            Op::Sqrt => match self.eval(&args[0])?.real() {
                negative if negative < 0.0 => return Err(fail(NOT_A_NUMBER)),
                value => Value::Real(value.sqrt()),
            },
            Op::Log => match self.eval(&args[0])?.real() {
                negative if negative < 0.0 => return Err(fail(NOT_A_NUMBER)),
                value => Value::Real(value.ln()),
            },
            Op::Exp => match self.eval(&args[0])?.real() {
                power if power.is_finite() && power.exp().is_infinite() => return Err(fail(REAL_OVERFLOW)),
                power => Value::Real(power.exp()),
            },
            Op::Part | Op::Parts | Op::PartOf => self.of_partition(term)?,
            Op::NotExtreme => match self.eval(&args[0])? {
                Value::Int(i64::MIN | i64::MAX) => return Err(fail(EXTREME)),
                value => value,
            },
            Op::Fill => self.fill(term)?,
            Op::Forest => self.forest(term)?,
            Op::Floor => match self.eval(&args[0])?.real().floor() {
                value if value.is_infinite() => Value::Infinity(value > 0.0),
                value if value >= i64::MIN as f64 && value < i64::MAX as f64 => Value::Int(value as i64),
                _ => return Err(fail(OVERFLOW)),
            },
            Op::Row => {
                let position = self.word(&args[0])?;
                Value::Int(self.in_range(term, position, self.data.size(term.ty.dom().expect("a row")))?)
            }
            Op::Single => match self.eval(&args[0])? {
                Value::Int(member) => Value::Set([member].into()),
                _ => return Err(fail("a set cannot hold an infinity")),
            },
            Op::Range => {
                let range = self.range(term)?;
                self.make_room(term, range.size_hint().0)?;
                Value::Set(range.collect())
            }
            Op::Union => {
                let both = [self.items(&args[0])?, self.items(&args[1])?];
                self.make_room(term, both[0].len() + both[1].len())?;
                Value::set(both.concat())
            }
            Op::Inter | Op::Diff => {
                let (a, b) = (self.items(&args[0])?, self.items(&args[1])?);
                let keep = |x: &i64| b.binary_search(x).is_ok() == (term.op == Op::Inter);
                Value::Set(a.iter().copied().filter(keep).collect())
            }
            Op::In if matches!(args[1].op, Op::Before | Op::After) => Value::Bool(self.is_beside(&args[0], &args[1])?),
            Op::In => match (self.eval(&args[0])?, args[1].args_of(Op::Range)) {
                (x, Some([first, last])) => {
                    Value::Bool(self.eval(first)?.compare(&x).is_le() && x.compare(&self.eval(last)?).is_le())
                }
                (Value::Int(x), _) => Value::Bool(self.items(&args[1])?.binary_search(&x).is_ok()),
                _ => Value::Bool(false),
            },
            Op::Subset => {
                let (a, b) = (self.items(&args[0])?, self.items(&args[1])?);
                Value::Bool(a.iter().all(|x| b.binary_search(x).is_ok()))
            }
            Op::Size if matches!(args[0].op, Op::Before | Op::After) => Value::Int(self.side(&args[0])?.1.len() as i64),
            Op::Size => Value::Int(self.items(&args[0])?.len() as i64),
            Op::Before | Op::After => {
                let (sequence, side) = self.side(term)?;
                Value::set(sequence[side].iter().copied().map(forwards).collect())
            }
            Op::Nth => {
                let (sequence, index) = (self.items(&args[0])?, self.word(&args[1])?);
                let length = sequence.len();
                let index = if (-(length as i64)..0).contains(&index) { index + length as i64 } else { index };
                Value::Int(forwards(sequence[self.in_range(term, index, length)? as usize]))
            }
            Op::Append => {
                let sequence = self.items(&args[0])?;
                if !self.may_repeat && sequence.len() >= self.data.size(term.ty.dom().expect("a sequence")) {
                    return Err(fail("a sequence cannot grow longer than its table"));
                }
                Value::Seq([&sequence[..], &[self.word(&args[1])?]].concat().into())
            }
            Op::Apply => match (self.items(&args[0])?, self.word(&args[1])?) {
                (map, row) if map[row as usize] == UNMAPPED => {
                    let label = self.data.label(args[1].ty.dom().expect("a row"), row);
                    return Err(Error::at(term.span, format!("this map has no value for {label}")));
                }
                (map, row) => match (map[row as usize], term.ty) {
                    (bits, Type::Real) => Value::Real(f64::from_bits(bits as u64)),
                    (truth, Type::Bool) => Value::Bool(truth != 0),
                    (whole, _) => Value::Int(whole),
                },
            },
            Op::Assign => {
                let (mut map, row) = (self.items(&args[0])?.to_vec(), self.word(&args[1])?);
                map[row as usize] = match self.eval(&args[2])? {
                    Value::Int(value) if value != UNMAPPED => value,
                    Value::Int(_) => return Err(fail(OVERFLOW)),
                    Value::Bool(truth) => i64::from(truth),
                    // The bits of -0.0 are those of no entry.
                    Value::Real(real) if real.is_finite() => Value::Real(real + 0.0).word(),
                    _ => return Err(fail("a map or an array cannot hold an infinity")),
                };
                Value::Map(map.into())
            }
            Op::Path => {
                let (tree, to) = (self.tree(term)?, self.word(&args[2])?);
                let mut edges: Vec<_> = tree.climb(self.reached(term, &tree, to)?).collect();
                edges.reverse();
                Value::Seq(edges.into())
            }
            Op::Call(routine, table) => {
                let values = args.iter().map(|arg| self.eval(arg)).collect::<Result<Vec<_>>>()?;
                relaxations::call(*routine, self.data, *table, &values)
            }
            op => unreachable!("{op:?} is evaluated elsewhere, or only compiled"),
        })
    }

    /// Fails unless a set of so many members can be made within the limits.
    fn make_room(&self, set: &Term, members: usize) -> Result<()> {
        match members {
            ..MANY_MEMBERS => Ok(()),
            _ if self.data.is_interrupted() => Err(Error::stopped()),
            _ if self.data.has_room_for(BYTES_TO_MAKE_A_MEMBER * members) => Ok(()),
            _ => Err(Error::at(set.span, format!("this set of {members} members does not fit in memory"))),
        }
    }

    fn in_range(&self, term: &Term, index: i64, length: usize) -> Result<i64> {
        if (0..length as i64).contains(&index) {
            return Ok(index);
        }
        let error = Error::at(term.span, format!("index {index} is out of range"));
        Err(error.hint(format!("there are {length} positions, counted from 0")))
    }

    fn range(&mut self, range: &Term) -> Result<std::ops::RangeInclusive<i64>> {
        let (first, last) = (self.word(&range.args[0])?, self.word(&range.args[1])?);
        if last.saturating_sub(first) >= MAX_RANGE {
            return Err(Error::at(range.span, format!("this range has more than {MAX_RANGE} members")));
        }
        Ok(first..=last)
    }

    #[inline]
    fn lookup(&mut self, mut table: TableId, indices: &[Term]) -> Result<Value> {
        let mut cell = 0;
        for (i, index) in indices.iter().enumerate() {
            let dom: Dom = self.data.signature.table(table).dims[i];
            cell = cell * self.data.size(dom) + self.word(index)? as usize;
            if let Op::Var(var) = &index.op
                && self.binding(var).backwards
                && let Some(graph) = self.data.signature.graph(dom)
                && (table == graph.from || table == graph.to)
            {
                table = if table == graph.from { graph.to } else { graph.from };
            }
        }
        Ok(self.data.get(table, cell))
    }
}
