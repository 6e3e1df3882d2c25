//! The GS theory of each type of result: its ⊥, and how a split adds one choice.

use rustc_hash::FxHashSet;

use crate::data::{Arcs, Data};
use crate::diagnostic::Span;
use crate::spec::{Given, Move, Shape, StateVar};
use crate::term::{Dom, Op, TableId, Term, Type, Var};
use crate::theory::Written;

/// A running value. Its next value may mention the builder's `element`, `taken` and `value`.
#[derive(Clone)]
pub(crate) struct Running {
    pub var: Var,
    pub initial: Term,
    pub next: Term,
}

#[derive(Clone)]
pub(crate) struct Builder {
    pub result: Var,
    pub shape: Shape,
    pub dom: Dom,
    span: Span,
    /// The row that a move is about; whether a subset takes it; what a map gives it.
    pub element: Var,
    pub taken: Var,
    pub value: Var,
    /// How far the result has got: the next row, the set of rows left, or the node reached.
    pub progress: Var,
    /// The nodes that a path has been to.
    pub visited: Option<Var>,
    pub arcs: Option<Arcs>,
    /// Whether the rows of a subset or a map could be decided in any order.
    pub commutes: bool,
    /// The order in which they are decided, if not their own.
    pub order: Option<TableId>,
    names: FxHashSet<String>,
}

impl Builder {
    pub fn new(result: &Var, shape: &Shape, span: Span, data: &Data, givens: &[Given]) -> Builder {
        let dom = result.ty.dom().expect("a collection of rows");
        let mut names: FxHashSet<_> = givens.iter().map(|given| given.name.clone()).collect();
        names.extend(data.signature.domains.iter().map(|domain| domain.name.clone()));
        let mut fresh = |name: &str, ty| fresh(&mut names, name, ty);
        let progress = match shape {
            Shape::Subset(_) | Shape::Map { .. } => fresh("examined", Type::Int),
            Shape::Permutation(_) | Shape::Sequence(_) => fresh("left", Type::set_of(dom)),
            Shape::Route { graph, .. } => fresh("node", Type::Row(graph.nodes)),
        };
        let visited = match shape {
            Shape::Route { simple: true, graph, .. } => Some(fresh("visited", Type::set_of(graph.nodes))),
            _ => None,
        };
        let value = fresh("choice", if let Type::Map(_, to) = result.ty { to.ty() } else { Type::Int });
        Builder {
            result: result.clone(),
            shape: shape.clone(),
            dom,
            span,
            element: fresh(if matches!(shape, Shape::Route { .. }) { "e" } else { "x" }, Type::Row(dom)),
            taken: Var::new("taken", Type::Bool),
            value,
            progress,
            visited,
            arcs: None,
            commutes: true,
            order: None,
            names,
        }
    }

    /// A variable whose name nothing else has.
    pub fn fresh(&mut self, name: &str, ty: Type) -> Var {
        fresh(&mut self.names, name, ty)
    }

    pub fn release(&mut self, var: &Var) {
        self.names.remove(&*var.name);
    }

    /// Whether the result is built by deciding each row in turn.
    pub fn by_rows(&self) -> bool {
        matches!(self.shape, Shape::Subset(_) | Shape::Map { .. })
    }

    /// The row that is decided next.
    pub fn next_row(&self) -> Term {
        self.progress.term().row(self.dom)
    }

    /// The partial result `whole`, after a move.
    pub fn extended(&self, whole: &Term) -> Term {
        let x = self.element.term();
        let next = match self.shape {
            Shape::Subset(_) => whole.union(&x.single()),
            Shape::Map { .. } => Term::raw(Op::Assign, whole.ty, vec![whole.clone(), x, self.value.term()]),
            _ => return Term::raw(Op::Append, whole.ty, vec![whole.clone(), x]),
        };
        self.taken.term().choose(&next, whole)
    }

    pub fn theory(
        &mut self,
        data: &mut Data,
        running: Vec<Running>,
        goal: Vec<Term>,
        cost: Term,
        maximize: bool,
    ) -> Written {
        let (progress, span) = (self.progress.term(), self.span);
        let step = |name: &str, params, guards: Vec<Term>, own: Vec<Term>, rest: &mut dyn FnMut(&Term) -> Term| {
            let guards = guards.iter().map(|guard| guard.at(span)).collect();
            let effects = own.iter().map(|effect| effect.at(span)).chain(running.iter().map(|r| rest(&r.next)));
            Move { name: name.to_owned(), params, guards, effects: effects.collect(), span }
        };
        let (initials, moves, done) = match self.shape.clone() {
            Shape::Subset(of) | Shape::Map { from: of, .. } => {
                let (x, end) = (self.next_row(), Term::everything(self.dom).count());
                let decide = |name, params, guard: Term, taken: bool, value: Term| {
                    let values = [&self.element, &self.taken, &self.value].map(Var::clone);
                    let values: Vec<_> = values.into_iter().zip([x.clone(), Term::bool(taken), value]).collect();
                    let (guards, own) = (vec![progress.lt(&end), guard], vec![&progress + &Term::int(1)]);
                    step(name, params, guards, own, &mut |next| next.substitute_all(&values))
                };
                let moves = if let Shape::Map { to, .. } = &self.shape {
                    let unmapped = vec![Term::empty(self.result.ty), x.clone()];
                    let unmapped = Term::raw(Op::Apply, self.value.ty, unmapped);
                    let params = vec![(self.value.clone(), to.clone())];
                    let assign = decide("assign", params, x.is_in(&of), true, self.value.term());
                    let skip =
                        (of.op != Op::Everything).then(|| decide("skip", vec![], !&x.is_in(&of), false, unmapped));
                    std::iter::once(assign).chain(skip).collect()
                } else {
                    let take = decide("take", vec![], x.is_in(&of), true, Term::int(0));
                    vec![take, decide("leave", vec![], Term::bool(true), false, Term::int(0))]
                };
                (vec![Term::int(0)], moves, progress.equals(&end))
            }
            Shape::Permutation(of) | Shape::Sequence(of) => {
                let params = vec![(self.element.clone(), progress.at(span))];
                let own = vec![progress.minus(&self.element.term().single())];
                let moves = vec![step("place", params, vec![], own, &mut |next| {
                    next.substitute(&self.taken, &Term::bool(true))
                })];
                let whole = matches!(self.shape, Shape::Permutation(_));
                (vec![of], moves, if whole { progress.is_empty() } else { Term::bool(true) })
            }
            Shape::Route { graph, from, to, .. } => {
                let mut arcs = Arcs::new(data, graph);
                let arc = Var::new(&self.element.name, Type::Row(arcs.dom));
                let head = data.lookup(arcs.head, &[arc.term()]);
                let (mut initials, mut own, mut guards) = (vec![from.clone()], vec![head.clone()], vec![]);
                if let Some(visited) = self.visited.as_ref().map(Var::term) {
                    initials.push(from.single());
                    own.push(visited.union(&head.single()));
                    guards.push(!&head.is_in(&visited));
                }
                let params = vec![(arc.clone(), arcs.leaving(data, &progress).at(span))];
                let moves = vec![step("follow", params, guards, own, &mut |next| {
                    let next = next.substitute(&self.taken, &Term::bool(true));
                    let next = match next.args_of(Op::Append) {
                        Some([route, _]) => next.rebuild(vec![route.clone(), entry(data, &arcs, &arc.term())]),
                        None => next,
                    };
                    arcs.travel(data, &next, &self.element, &arc.term(), &progress)
                })];
                self.arcs = Some(arcs);
                (initials, moves, progress.equals(&to))
            }
        };
        let own = std::iter::once(&self.progress).chain(&self.visited).cloned().zip(initials);
        let vars = own.chain(running.into_iter().map(|running| (running.var, running.initial)));
        let state = vars.map(|(var, initial)| StateVar { var, initial }).collect();
        let goal = std::iter::once(done.at(span)).chain(goal).collect();
        Written { state, moves, goal, cost, maximize }
    }
}

fn entry(data: &mut Data, arcs: &Arcs, arc: &Term) -> Term {
    let column = arcs.entries(data);
    data.lookup(column, std::slice::from_ref(arc))
}

fn fresh(names: &mut FxHashSet<String>, name: &str, ty: Type) -> Var {
    let mut candidates = (1..).map(|n| if n == 1 { name.to_owned() } else { format!("{name}_{n}") });
    let free = |name: &String| !names.contains(name) && !crate::syntax::is_keyword(name);
    let name = candidates.find(free).expect("endless names");
    names.insert(name.clone());
    Var::new(&name, ty)
}
