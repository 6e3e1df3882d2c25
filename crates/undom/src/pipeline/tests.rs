//! Guidance that only a front end can give, from the spec to the answer.

use std::time::Instant;

use crate::diagnostic::Span;
use crate::diagnostic::{Result, Source};
use crate::spec::{Advice, Guide, Trust};
use crate::spec::{Specification, Unknown};
use crate::term::{Term, Var};
use crate::{Answer, Inputs, Number, Options};

/// Two long steps get there. `advise` is given `far`, `stuck` and `steps`.
fn solve(trust: Trust, advise: fn([Var; 3]) -> Advice) -> Result<Answer> {
    let text = "state far = 0, stuck = false, steps = 0
            move short { require far < 4  far' = far + 1  steps' = steps + 1 }
            move long { require far < 4  far' = far + 2  steps' = steps + 1 }
            move fall { require not stuck  stuck' = true }
            goal far >= 4 and not stuck
            minimize steps";
    let mut spec = Specification::parse(Source::new("walk", text.to_owned()))?;
    let Unknown::Moves { state, .. } = &spec.unknown else { unreachable!("a theory") };
    let advice = advise(std::array::from_fn(|i| state[i].var.clone()));
    spec.guidance.push(Guide { advice, span: Span::new(0, 5), trust });
    super::solve(&spec, Inputs::new().load(&spec)?, &Options::new(), Instant::now())
}

#[test]
fn a_claim_that_is_proved_leaves_no_note() {
    let sound: [fn([Var; 3]) -> Advice; 4] = [
        |[_, stuck, _]| Advice::Prefer { var: stuck, more: false },
        |[.., steps]| Advice::Bound(&steps.term() - &Term::int(1)),
        |[_, stuck, _]| Advice::Filter(!&stuck.term()),
        |[far, ..]| Advice::Guard { step: 1, after: 0, guard: far.term().lt(&Term::int(4)) },
    ];
    for advise in sound {
        let answer = solve(Trust::Claim, advise).unwrap();
        assert_eq!((answer.cost, answer.notes.len()), (Some(Number::Int(2)), 0));
    }
}

#[test]
fn what_is_not_proved_is_refused_as_a_claim_and_named_as_an_assumption() {
    let unsound: [fn([Var; 3]) -> Advice; 4] = [
        |[.., steps]| Advice::Prefer { var: steps, more: true },
        |[.., steps]| Advice::Bound(&steps.term() + &Term::int(1)),
        |[far, ..]| Advice::Filter(!&far.term().equals(&Term::int(2))),
        |_| Advice::Guard { step: 1, after: 1, guard: Term::bool(false) },
    ];
    for advise in unsound {
        assert!(solve(Trust::Claim, advise).unwrap_err().is_refused_claim());
        assert!(solve(Trust::Assumption, advise).unwrap().notes[0].ends_with("at walk:1."));
    }
}
