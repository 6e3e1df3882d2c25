//! Finite differencing of a greedy choice: what would be recomputed at each step is kept instead.
//!
//! The best choice is kept in a queue, `acyclic` in a union-find, counts in counters, and the cost
//! of each node's route in an array. No set of nodes or edges is ever copied.

use undom_search::Queue;

use super::hoisting::Writer;
use super::kernel::{Array, Packing};
use super::matroid::Independence;
use super::{Function, Kernel, Refiner, Statement, labels};
use crate::data::Data;
use crate::derive::greedy::{Acceptance, Choice, Progress, Scan, Strategy};
use crate::prover::Direction;
use crate::rules::{Rule, Rules};
use crate::spec::StateVar;
use crate::term::{Dom, Interval, Op, TableId, Term, Type, Var};
use crate::value::Value;

/// A kernel for the greedy schema. Its functions are `initial` and `take`, and where they are needed
/// `finish`, `tie`, `offer` and `is_open`.
pub(crate) struct GreedyKernel {
    pub kernel: Kernel,
    pub queue: Queue,
    /// A counter of the choices that were made.
    pub made: TableId,
    pub record: Record,
    /// What a choice will read: it indexes the first table, whose value indexes the next, and so on.
    pub reads: Vec<Vec<TableId>>,
}

/// Where the result is left.
#[derive(Clone, Copy)]
pub(crate) enum Record {
    /// The elements, in any order.
    Subset(TableId),
    /// The elements in order.
    Order(TableId),
    /// For each node, the arc into it: or [`NO_ARC`], or [`ROOT`].
    Arcs(TableId),
}

pub(crate) const NO_ARC: i64 = -1;
pub(crate) const ROOT: i64 = -2;

/// The parts of a greedy kernel, as they are put together.
pub(super) struct Assembly<'a> {
    pub refiner: Refiner<'a>,
    arrays: Vec<Array>,
    pub made: TableId,
}

pub(super) struct Parts {
    pub functions: Vec<Function>,
    pub queue: Queue,
    pub record: Record,
    pub reads: Vec<Vec<TableId>>,
}

impl Assembly<'_> {
    pub fn array(&mut self, name: &str, dims: &[Dom], ty: Type, range: Interval, fill: Value) -> TableId {
        let range = range.join(Interval::point(fill.real()));
        let table = self.refiner.data.add_array(name, dims, ty, (range.least(), range.greatest()));
        self.refiner.ranges.arrays.insert(table, range);
        self.arrays.push(Array { table, fill });
        self.refiner.ranges.learn(self.refiner.data);
        table
    }

    pub fn counter(&mut self, name: &str, dims: &[Dom], first: i64) -> TableId {
        self.array(name, dims, Type::Int, Interval::new(0.0, 1e15), Value::Int(first))
    }

    pub fn body(&mut self, write: impl FnOnce(&mut Writer)) -> Vec<Statement> {
        let mut writer = Writer::new(&mut self.refiner);
        write(&mut writer);
        writer.finish("", [None, None]).body
    }

    /// The inputs of `take`: a key with the range of this term, and a choice.
    pub fn inputs(&mut self, key: &Term, choice: &Var) -> (Term, [Option<Var>; 2]) {
        let var = Var::new("key", key.ty);
        self.refiner.ranges.assume(&var, self.refiner.ranges.of(key));
        (var.term(), [Some(var), Some(choice.clone())])
    }
}

impl Writer<'_, '_> {
    pub(super) fn count(&mut self, counter: TableId, indices: &[Term]) -> Term {
        let old = self.read(counter, indices);
        self.write(counter, indices, &(&old + &Term::int(1)));
        old
    }

    pub(super) fn offer(&mut self, key: &Term, choice: &Term) {
        let offer = vec![self.term(key, true), self.term(&choice.position(), false)];
        self.push(Statement::Output(offer));
    }

    /// Writes `body`, to be run only if the condition holds.
    pub(super) fn when(&mut self, condition: &Term, why: &'static str, body: impl FnOnce(&mut Self)) {
        self.open_block();
        self.require(condition, why);
        body(self);
        self.close();
    }

    pub(super) fn stop_if(&mut self, condition: &Term, why: &'static str) {
        self.when(condition, why, |writer| writer.push(Statement::Stop));
    }
}

pub(crate) fn refine(strategy: &Strategy, data: &mut Data, rules: Rules) -> GreedyKernel {
    let mut assembly =
        Assembly { refiner: Refiner::new(data, &strategy.ranges, rules), arrays: Vec::new(), made: TableId(0) };
    assembly.made = assembly.counter("made", &[], 0);
    let Parts { functions, queue, record, reads } = match &strategy.choice {
        Choice::LeastKey(scan) => least_key(&mut assembly, scan),
        Choice::Closest(labels) => labels::closest(&mut assembly, labels, rules.has(Rule::Buckets)),
        Choice::AcrossCut(cut) => labels::across_cut(&mut assembly, cut),
        // These have no kernel.
        Choice::Least(_) | Choice::Joined(_) | Choice::Augmented(_) => Parts {
            functions: Vec::new(),
            queue: Queue::heap(),
            record: Record::Order(assembly.made),
            reads: Vec::new(),
        },
    };
    let Assembly { refiner, arrays, made } = assembly;
    let kernel = Kernel { packing: Packing::none(), functions, arrays, ranges: refiner.ranges };
    GreedyKernel { kernel, queue, made, record, reads }
}

/// What an acceptance test adds to each function.
#[derive(Default)]
struct Bodies {
    initial: Vec<Statement>,
    take: Vec<Statement>,
    finish: Vec<Statement>,
}

/// Puts an element at the end of the result, and gives its place.
type Append<'a> = &'a dyn Fn(&mut Writer, &Term) -> Term;

fn least_key(assembly: &mut Assembly, scan: &Scan) -> Parts {
    let Scan { element, among, admitted, key, tie, acceptance } = scan;
    let (x, dom, made) = (element.term(), element.ty.dom().expect("a row"), assembly.made);
    let (given_key, inputs) = assembly.inputs(key, element);
    let taken = assembly.array("taken", &[dom], element.ty, Interval::NOTHING, Value::Int(0));
    let append = |writer: &mut Writer, x: &Term| {
        let place = writer.count(made, &[]);
        writer.write(taken, &[place.row(dom)], x);
        place
    };
    let offers = |assembly: &mut Assembly, among: &Term| {
        assembly.body(|writer| {
            writer.open_loop(element, among);
            writer.require(admitted, "the element is allowed");
            writer.offer(key, &x);
        })
    };
    let (mut record, mut reads, mut sieve, mut queue) = (Record::Order(taken), Vec::new(), Vec::new(), Queue::sorted());
    let only_take = |take| Bodies { take, ..Bodies::default() };
    let mut bodies = match acceptance {
        Acceptance::Always => only_take(assembly.body(|writer| drop(append(writer, &x)))),
        Acceptance::Fits(progress) => fits(assembly, &x, progress, &append),
        Acceptance::Farthest { progress, better, goal } => farthest(assembly, &x, progress, *better, goal, &append),
        Acceptance::Independent(matroid) => {
            let test = Independence::new(assembly, matroid);
            (record, reads) = (Record::Subset(taken), test.reads());
            let sieves = matroid.acyclic && among.op == Op::Everything && assembly.refiner.rules.has(Rule::Sieve);
            if let Some(graph) = matroid.graph.filter(|_| sieves) {
                queue = Queue::sieved(assembly.refiner.data.size(dom), assembly.refiner.data.size(graph.nodes));
                let ends = ["first", "last"].map(|name| Var::new(name, element.ty));
                let rows = Term::raw(Op::Range, among.ty, ends.iter().map(|end| end.term().position()).collect());
                let body = assembly.body(|writer| test.is_open(writer, &x));
                sieve.push(Function { name: "offer", inputs: ends.map(Some), body: offers(assembly, &rows) });
                sieve.push(Function { name: "is_open", inputs: [None, Some(element.clone())], body });
            }
            only_take(assembly.body(|writer| test.take(writer, &given_key, &x, &append)))
        }
    };
    if sieve.is_empty() {
        bodies.initial.extend(offers(assembly, among));
    }
    let mut functions = vec![
        Function { name: "initial", inputs: [None, None], body: bodies.initial },
        Function { name: "take", inputs, body: bodies.take },
        Function { name: "finish", inputs: [None, None], body: bodies.finish },
    ];
    functions.extend(sieve);
    if let Some((other, difference)) = tie {
        let body = assembly.body(|writer| {
            let difference = writer.term(difference, false);
            writer.push(Statement::Output(vec![difference]));
        });
        functions.push(Function { name: "tie", inputs: [Some(element.clone()), Some(other.clone())], body });
        queue = Queue::sorted_with_ties();
    }
    Parts { functions, queue, record, reads }
}

/// The array that holds a running value between choices, and the statement that starts it.
fn running(assembly: &mut Assembly, name: &str, value: &StateVar) -> (TableId, Vec<Statement>) {
    let range = assembly.refiner.ranges.of(&value.var.term());
    let table = assembly.array(name, &[], value.var.ty, range, Value::Int(0));
    (table, assembly.body(|writer| writer.write(table, &[], &value.initial)))
}

fn fits(assembly: &mut Assembly, x: &Term, Progress { value, guard, next }: &Progress, append: Append) -> Bodies {
    let (now, initial) = running(assembly, &value.var.name, value);
    let take = assembly.body(|writer| {
        writer.read_as(&value.var, now, &[]);
        writer.require(guard, "it fits");
        writer.write(now, &[], next);
        append(writer, x);
    });
    Bodies { initial, take, finish: Vec::new() }
}

fn farthest(
    assembly: &mut Assembly,
    x: &Term,
    progress: &Progress,
    better: Direction,
    goal: &Term,
    append: Append,
) -> Bodies {
    let Progress { value, guard, next } = progress;
    let ((now, start), (reach, start_reach)) =
        (running(assembly, &value.var.name, value), running(assembly, "reach", value));
    let best = assembly.array("best", &[], x.ty, Interval::NOTHING, Value::Int(0));
    let beats = |a: &Term, b: &Term| if better == Direction::Down { a.lt(b) } else { b.lt(a) };
    let holds = |condition: &Term, at: &Term| condition.substitute(&value.var, at);
    let advance = |writer: &mut Writer, at: &Term| {
        let far = writer.read(reach, &[]);
        writer.stop_if(&holds(goal, at).or(&!&beats(&far, at)), "the goal is met, or nothing gets farther");
        let element = writer.read(best, &[]);
        append(writer, &element);
        writer.write(now, &[], &far);
        far
    };
    let take = assembly.body(|writer| {
        let at = writer.read(now, &[]);
        writer.when(&!&holds(guard, &at), "it is out of reach", |writer| {
            let at = advance(writer, &at);
            writer.stop_if(&!&holds(guard, &at), "it is still out of reach");
        });
        let far = writer.read(reach, &[]);
        writer.require(&beats(next, &far), "it gets farther than the best so far");
        writer.write(reach, &[], next);
        writer.write(best, &[], x);
    });
    let finish = assembly.body(|writer| {
        let at = writer.read(now, &[]);
        advance(writer, &at);
    });
    Bodies { initial: [start, start_reach].concat(), take, finish }
}
