//! Tests of the monotonicity laws: by both solvers, and by the plain evaluator on small values.

use std::time::Duration;

use super::encoder::Encoder;
use super::{Reply, Solver};
use crate::data::Data;
use crate::eval::Evaluator;
use crate::prover::laws::{Head, MONOTONICITY, Monotonicity, Variance};
use crate::prover::{Direction, Ranges, Relation, Sign};
use crate::spec::Specification;
use crate::term::{Dom, Interval, Member, Op, Reduce, Term, Type, Var};
use crate::value::Value;
use crate::{Inputs, diagnostic::Source};

/// Every graph on these nodes with no more edges than these is a subset of them.
fn graph(edges: &[(u8, u8)]) -> (Data, Dom) {
    let spec = Specification::parse(Source::new("spec", "given g: graph() find t: subset of g.edges".into())).unwrap();
    let edges: Vec<_> = edges.iter().map(|(from, to)| serde_json::json!({"from": from, "to": to})).collect();
    let data = Inputs::new().json("data", serde_json::json!({"g": edges}).to_string()).load(&spec).unwrap();
    (data, spec.signature.graphs[0].edges)
}

const TRIANGLE: [(u8, u8); 3] = [(0, 1), (1, 2), (2, 0)];
/// All four nodes joined, one pair twice, and a loop.
const FOUR_NODES: [(u8, u8); 8] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (1, 0), (2, 2)];

/// A law's operator on variables: the term, how they may move if it is to rise, and their signs.
struct Instance {
    term: Term,
    relation: Relation,
    signs: Vec<Option<Sign>>,
}

fn is_about_graphs(law: &Monotonicity) -> bool {
    matches!(law.head, Head::Op(Op::Acyclic | Op::Connected | Op::Spanning | Op::Nodes | Op::Joins))
}

/// The types of the arguments and then of the result, for each use of a law's operator.
fn types(law: &Monotonicity, data: &Data, dom: Dom) -> Vec<Vec<Type>> {
    use Type::{Bool, Int, Real};
    let set = Type::set_of(dom);
    let numbers = |types: &dyn Fn(Type) -> Vec<Type>| vec![types(Int), types(Real)];
    match &law.head {
        Head::Op(Op::Div | Op::Sqrt) => vec![vec![Real; law.args.len() + 1]],
        Head::Op(Op::Floor) => vec![vec![Real, Int]],
        Head::Op(Op::ToReal) => vec![vec![Int, Real]],
        Head::Op(Op::Le | Op::Lt) => numbers(&|ty| vec![ty, ty, Bool]),
        Head::Op(Op::Not | Op::And | Op::Or) => vec![vec![Bool; law.args.len() + 1]],
        Head::Op(Op::If) if law.signs.is_empty() => [Int, Real, Bool, set].map(|ty| vec![Bool, ty, ty, ty]).into(),
        Head::Op(Op::If) => numbers(&|ty| vec![Bool, ty, ty, ty]),
        Head::Op(Op::Range) => vec![vec![Int, Int, Type::Set(Member::Int)]],
        Head::Op(Op::Union | Op::Inter | Op::Diff) => vec![vec![set; 3]],
        Head::Op(Op::In) => vec![vec![Type::Row(dom), set, Bool]],
        Head::Op(Op::Subset) => vec![vec![set, set, Bool]],
        Head::Op(Op::Size) => vec![vec![set, Int]],
        Head::Op(Op::Nodes) => vec![vec![set, Type::set_of(data.signature.graphs[0].nodes)]],
        Head::Op(Op::Joins) => vec![vec![set, Type::set_of(data.signature.graphs[0].nodes), Bool]],
        Head::Op(_) if is_about_graphs(law) => vec![vec![set, Bool]],
        Head::Op(_) => numbers(&|ty| vec![ty; law.args.len() + 1]),
        Head::Reduce(Reduce::All | Reduce::Any) => vec![vec![set, set, Bool, Bool]],
        Head::Reduce(Reduce::Union) => vec![vec![set; 4]],
        Head::Reduce(_) => numbers(&|ty| vec![set, set, ty, ty]),
    }
}

fn instance(law: &Monotonicity, variances: &[Variance], types: &[Type], dom: Dom) -> Instance {
    let (mut relation, mut signs) = (Vec::new(), Vec::new());
    let mut var = |arg: usize| {
        let var = Var::new(&format!("a{}", relation.len()), types[arg]);
        relation.push((var.clone(), Some(Direction::Up.through(variances[arg], var.ty))));
        signs.push(law.signs.iter().find(|(own, _)| *own == arg).map(|&(_, sign)| sign));
        var.term()
    };
    let ty = types[variances.len()];
    let term = match &law.head {
        Head::Op(op) => Term::raw(op.clone(), ty, (0..variances.len()).map(var).collect()),
        Head::Reduce(how) => {
            let k = Var::new("k", Type::Row(dom));
            let (over, filter) = (var(0), k.term().is_in(&var(1)));
            let body = k.term().equals(&Term::number(0, k.ty)).choose(&var(2), &var(2));
            Term::raw(Op::Reduce(*how, k), ty, vec![over, filter, body])
        }
    };
    Instance { term, relation, signs }
}

/// The law with one argument that keeps order made to turn it round, or the reverse.
fn falsified(law: &Monotonicity) -> Vec<Variance> {
    let mut variances = law.args.to_vec();
    let last = variances.iter_mut().rfind(|variance| **variance != Variance::Fixed).unwrap();
    *last = if *last == Variance::Keeps { Variance::Flips } else { Variance::Keeps };
    variances
}

fn script(Instance { term, relation, signs }: &Instance, data: &Data, exact: bool) -> String {
    let mut ranges = Ranges::new(data);
    for ((var, _), sign) in relation.iter().zip(signs).filter(|((var, _), _)| var.ty.is_number()) {
        // Products and quotients of infinities are left to the evaluator, as they slow the solvers.
        let linear = !matches!(term.op, Op::Mul | Op::Div | Op::FloorDiv | Op::Range | Op::Reduce(Reduce::Product, _));
        let all = Interval { below: linear, above: linear, ..Interval::finite(var.ty) };
        let range = match sign {
            Some(Sign::NotPositive) => Interval { hi: 0.0, above: false, ..all },
            Some(_) => Interval { lo: 0.0, below: false, ..all },
            None => all,
        };
        ranges.assume(var, range);
    }
    let mut encoder = Encoder::new(data, &ranges, relation);
    encoder.exact = exact;
    for ((var, _), _) in relation.iter().zip(signs).filter(|(_, sign)| **sign == Some(Sign::Positive)) {
        for side in 0..2 {
            let positive = encoder.scalar(&Term::number(0, var.ty).lt(&var.term()), side).value;
            encoder.script.assert(positive);
        }
    }
    let goal = encoder.compares(term, Direction::Up);
    encoder.finish(&[], &goal)
}

#[test]
fn both_solvers_prove_each_law_and_neither_proves_it_turned_round() {
    let (data, dom) = graph(&TRIANGLE);
    let solvers = Solver::installed();
    assert_eq!(solvers.len(), 2, "./run-tests installs z3 and cvc5");
    let mut wrong = Vec::new();
    for law in MONOTONICITY.iter().filter(|law| !is_about_graphs(law)) {
        for types in types(law, &data, dom) {
            let mut cases = vec![(law.args.to_vec(), false, Reply::Proved), (falsified(law), false, Reply::Rejected)];
            // Written out over three rows, an aggregate owes nothing to the encoder's lemmas.
            if matches!(law.head, Head::Reduce(how) if how != Reduce::Product) {
                cases.push((law.args.to_vec(), true, Reply::Proved));
            }
            for (variances, exact, expected) in cases {
                let script = script(&instance(law, &variances, &types, dom), &data, exact);
                for solver in &solvers {
                    let reply = solver.decide(&script, Duration::from_secs(10));
                    if reply != expected {
                        wrong.push(format!("{}: {} on {types:?} is {reply:?}\n{script}", solver.name, law.name));
                    }
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn values(ty: Type, data: &Data, few: bool) -> Vec<Value> {
    let (top, tiny) = (f64::INFINITY, f64::MIN_POSITIVE / 4.0);
    let reals = [-top, -0.1, 0.0, 0.3, 1e16, top, -1e308, -3.0, -tiny, tiny, 0.1, 1.0, 1f64.next_up(), 3.0, 1e308];
    let wholes = [-1, 0, 1, 2, -7, -2, 3, 7].map(Value::Int);
    match ty {
        Type::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Type::Real => reals.into_iter().map(Value::Real).take(if few { 6 } else { 99 }).collect(),
        Type::Int => {
            [true, false].map(Value::Infinity).into_iter().chain(wholes).take(if few { 6 } else { 99 }).collect()
        }
        Type::Row(dom) => (0..data.size(dom) as i64).map(Value::Int).collect(),
        _ => {
            let rows = data.size(ty.dom().unwrap()) as i64;
            (0..1 << rows).map(|bits| Value::set((0..rows).filter(|row| bits >> row & 1 == 1).collect())).collect()
        }
    }
}

fn at_most(a: &Value, b: &Value) -> bool {
    match a {
        Value::Set(members) => members.iter().all(|member| b.items().contains(member)),
        _ => a.compare(b).is_le(),
    }
}

/// Whether the term rises with each step of one variable, wherever it has a value before and after.
fn rises(Instance { term, relation, signs }: &Instance, data: &Data) -> bool {
    let admitted = |((var, _), sign): (&(Var, Option<Direction>), &Option<Sign>)| {
        let mut values = values(var.ty, data, relation.len() > 3);
        values.retain(|value| match sign {
            Some(Sign::NotNegative) => value.real() >= 0.0,
            Some(Sign::NotPositive) => value.real() <= 0.0,
            Some(Sign::Positive) => value.real() > 0.0,
            None => true,
        });
        values
    };
    let domains: Vec<_> = relation.iter().zip(signs).map(admitted).collect();
    let stride = |i: usize| domains[..i].iter().map(Vec::len).product::<usize>();
    let digit = |point: usize, i: usize| point / stride(i) % domains[i].len();
    let at = |point| {
        let mut evaluator = Evaluator::new(data);
        relation.iter().enumerate().for_each(|(i, (var, _))| evaluator.bind(var, domains[i][digit(point, i)].clone()));
        evaluator.eval(term).ok()
    };
    let results: Vec<_> = (0..stride(domains.len())).map(at).collect();
    let steps = (0..results.len()).flat_map(|point| (0..domains.len()).map(move |i| (point, i)));
    steps.flat_map(|(point, i)| (0..domains[i].len()).map(move |to| (point, i, to))).all(|(point, i, to)| {
        let (old, new) = (&domains[i][digit(point, i)], &domains[i][to]);
        let allowed = match relation[i].1 {
            Some(Direction::Up) => at_most(old, new),
            Some(Direction::Down) => at_most(new, old),
            _ => false,
        };
        match (&results[point], &results[point - digit(point, i) * stride(i) + to * stride(i)]) {
            (Some(before), Some(after)) if allowed => at_most(before, after),
            _ => true,
        }
    })
}

#[test]
fn each_law_holds_on_small_graphs_infinities_and_floating_point() {
    for law in MONOTONICITY {
        let (data, dom) = graph(if is_about_graphs(law) { &FOUR_NODES } else { &TRIANGLE });
        for types in types(law, &data, dom) {
            assert!(rises(&instance(law, law.args, &types, dom), &data), "{} on {types:?}", law.name);
            assert!(!rises(&instance(law, &falsified(law), &types, dom), &data), "{}, turned round", law.name);
        }
    }
}

#[test]
fn forests_have_the_exchange_law_and_the_largest_span() {
    let (data, dom) = graph(&FOUR_NODES);
    let edges = Var::new("t", Type::set_of(dom));
    let is = |op, set: &Value| {
        let mut evaluator = Evaluator::new(&data);
        evaluator.bind(&edges, set.clone());
        evaluator.holds(&edges.term().unary(op, Type::Bool)).unwrap()
    };
    let forests: Vec<_> = values(edges.ty, &data, false).into_iter().filter(|set| is(Op::Acyclic, set)).collect();
    let most = forests.iter().map(|forest| forest.items().len()).max();
    for small in &forests {
        assert_eq!(is(Op::Spanning, small), Some(small.items().len()) == most, "{small:?}");
        for large in forests.iter().filter(|large| large.items().len() > small.items().len()) {
            let grown = large.items().iter().map(|&edge| Value::set([&small.items()[..], &[edge]].concat()));
            assert!(grown.filter(|grown| grown != small).any(|grown| forests.contains(&grown)), "{small:?} {large:?}");
        }
    }
}
