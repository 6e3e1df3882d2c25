//! The next best solution is the best that differs from all before it. Every search can take that requirement.

use std::sync::Arc;

use super::{Run, is_among};
use crate::answer::Answer;
use crate::data::{Cells, Data};
use crate::diagnostic::Result;
use crate::spec::{Find, Shape, Specification};
use crate::term::{Fold, Op, Reduce, Term, Type, Var};
use crate::value::UNMAPPED;

/// What stands for the element ahead of the first, and for that ahead of an element that is left out.
const NO_ROW: i64 = -1;
const ABSENT: i64 = -2;

/// Whether a requirement can say that the results differ from given ones.
pub(super) fn can_rule_out(spec: &Specification) -> bool {
    let finds = spec.unknown.finds();
    let has_a_form = |find: &Find| match find.shape {
        Shape::Partition { .. } | Shape::Route { simple: false, .. } => false,
        _ => find.shape.is_closed() && !matches!(&find.shape, Shape::Route { from, .. } if from.ty.is_set()),
    };
    !finds.is_empty() && finds.iter().all(has_a_form)
}

/// Lists solutions after those that the answer has, until there are enough or no more. `false` if a limit came first.
pub(super) fn list(run: &Run, answer: &mut Answer) -> Result<bool> {
    let (mut data, mut requires, finds) = (run.data.clone(), Vec::new(), run.spec.unknown.finds());
    while 1 + answer.others.len() < run.wanted {
        for known in answer.candidate.iter().chain(answer.others.iter().map(|(_, own)| own)).skip(requires.len()) {
            let each = finds.iter().zip(known.values()).map(|(find, value)| differs(find, value.items(), &mut data));
            requires.push(each.fold(Term::bool(false), |any, own| any.or(&own)));
        }
        let Some(next) = run.best_where(&requires, data.clone(), answer)? else { return Ok(false) };
        let Some(next) = next else { break };
        answer.others.push(next);
    }
    Ok(true)
}

/// That a result is not the one with these entries.
fn differs(Find { var, shape, .. }: &Find, entries: &[i64], data: &mut Data) -> Term {
    let dom = var.ty.dom().expect("a collection of rows");
    let (result, row) = (var.term(), Var::new("x", Type::Row(dom)));
    let is_known = |data: &mut Data| {
        is_among(data, "is_known", entries.iter().map(|&entry| crate::value::forwards(entry) as usize), &row)
    };
    let has_other_size = !&result.count().equals(&Term::int(entries.len() as i64));
    match (shape, var.ty) {
        (Shape::Subset(of), _) => {
            let is_in = row.term().is_in(&result);
            Term::over(Reduce::Any, &row, of, &is_known(data).choose(&!&is_in, &is_in))
        }
        // From its source, a path's edges give their order.
        (Shape::Route { .. }, _) => Term::over(Reduce::Any, &row, &result, &!&is_known(data)).or(&has_other_size),
        (Shape::Map { from, .. }, Type::Map(_, to)) => {
            let values = Cells::whole(entries.iter().map(|&value| if value == UNMAPPED { 0 } else { value }));
            let known = data.add_table("known", &[dom], to.ty(), values);
            let value = Term::raw(Op::Apply, to.ty(), vec![result, row.term()]);
            Term::over(Reduce::Any, &row, from, &!&value.equals(&data.lookup(known, &[row.term()])))
        }
        (Shape::Permutation(_), _) => has_a_new_step(&result, &row, entries, data),
        _ => has_a_new_step(&result, &row, entries, data).or(&has_other_size),
    }
}

/// That some element of a sequence has another ahead of it than in `known`.
fn has_a_new_step(sequence: &Term, row: &Var, known: &[i64], data: &mut Data) -> Term {
    let dom = row.ty.dom().expect("a row");
    let mut ahead = vec![ABSENT; data.size(dom)];
    known.iter().fold(NO_ROW, |last, &own| {
        ahead[own as usize] = last;
        own
    });
    let ahead = data.add_table("ahead", &[dom], Type::Int, Cells::whole(ahead));
    let (last, is_new) = (Var::new("last", Type::Int), Var::new("is_new", Type::Bool));
    let next = is_new.term().or(&!&last.term().equals(&data.lookup(ahead, &[row.term()])));
    let args =
        vec![sequence.clone(), Term::bool(true), Term::int(NO_ROW), Term::bool(false), row.term().position(), next];
    Term::raw(Op::Fold(Arc::new(Fold { element: row.clone(), vars: vec![last, is_new] }), Some(1)), Type::Bool, args)
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;
    use crate::diagnostic::Source;
    use crate::{Inputs, Options, pipeline};

    #[test]
    fn ruling_out_what_is_known_lists_every_solution_once() {
        let data = r#"{"g": [[0, 1, 4], [1, 2, 1], [0, 2, 3], [2, 3, 7], [1, 3, 2]], "rows": [[3], [1], [4]]}"#;
        for (text, count) in [
            ("find z: subset of rows\nrequire size(z) != 2\nminimize sum(x.w for x in z)", 5),
            (
                "find z: map from rows to 0..=2\nrequire sum(z[x] for x in rows) == 2\nminimize sum(x.w * z[x] for x in rows)",
                6,
            ),
            ("find z: map from rows - {rows[1]} to rows\nmaximize sum(x.w * z[x].w for x in rows - {rows[1]})", 9),
            ("find z: permutation of rows\nminimize sum(x.w * index(x) for x in z)", 6),
            ("find z: sequence of rows\nminimize sum(x.w * index(x) for x in z)", 16),
            ("find z: path in g from g.nodes[0] to g.nodes - {g.nodes[0]}\nminimize sum(e.w for e in z)", 10),
            (
                "find y: subset of rows\nfind z: sequence of rows\nrequire size(y) == 1 and size(z) <= 1\nminimize size(z)",
                12,
            ),
        ] {
            let text = format!("given g: graph(w: nat)\ngiven rows: table(w: nat)\n{text}");
            let spec = &Specification::parse(Source::new("spec", text.clone())).unwrap();
            let (data, started) = (Inputs::new().json("data", data).load(spec).unwrap(), Instant::now());
            assert!(can_rule_out(spec));
            for options in [Options::new(), Options::new().schema("branch").unwrap()] {
                let Ok(mut answer) = pipeline::solve(spec, data.clone(), &options, started) else { continue };
                assert!(list(&Run { spec, data: &data, options, started, wanted: 99 }, &mut answer).unwrap());
                let found = answer.solutions();
                assert_eq!(found.len(), count, "{text}");
                assert!(
                    (1..count).all(|at| !found[..at].contains(&found[at])
                        && !found[at].0.is_better(found[at - 1].0, spec.maximize))
                );
            }
        }
    }
}
