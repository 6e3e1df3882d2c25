//! Settles a claim that the laws leave open: a solver proves it, or else it is refused.

use std::time::Duration;

use super::counterexample::counterexample;
use crate::data::Data;
use crate::derive::Derivation;
use crate::diagnostic::{Error, Result, Span};
use crate::prover::Ranges;
use crate::smt::{Claim, HOW_TO_GET_ONE, Reply, Solver};
use crate::term::{Term, Var};

/// What each solver gets for each claim.
const LIMIT: Duration = Duration::from_secs(10);

/// A claim or an assumption of the spec, with what it takes to speak of it in the user's terms.
pub(super) struct Hearing<'a> {
    pub derivation: &'a Derivation,
    pub data: &'a Data,
    pub span: Span,
    pub noun: &'static str,
    /// The laws that are stated above it.
    pub laws: &'a [Term],
    /// The result that the moves build, and the running value that is the cost so far.
    pub result: Option<&'a Var>,
    pub cost: Option<&'a (Var, bool)>,
    pub maximize: bool,
}

impl Hearing<'_> {
    /// The name of the solver that proves the claim.
    pub fn prove(&self, claim: &Claim) -> Result<&'static str> {
        let Derivation { theory, ranges, .. } = self.derivation;
        // The ranges of a path are those of its undominated runs, and an induction meets others too.
        let endless = Ranges::new(self.data);
        endless.settle_state(&theory.state, &theory.moves, None);
        let ranges = if theory.revisits { &endless } else { ranges };
        let Some(script) = claim.script(theory, self.laws, ranges, self.data) else {
            return Err(
                self.refuse(claim, "it rests on arithmetic with reals, whose rounding the solvers do not follow")
            );
        };
        let mut why = format!("the built-in laws do not settle it, and there is no SMT solver: {HOW_TO_GET_ONE}");
        for solver in Solver::installed() {
            match solver.decide_unless(&script, LIMIT, &|| self.data.is_interrupted()) {
                Reply::Proved => return Ok(solver.name),
                Reply::Rejected => {
                    why = format!(
                        "{} finds a state in which the induction over moves fails; if no search gets there, \
                         a `claim law` above this line can say so",
                        solver.name
                    );
                    break;
                }
                Reply::Unknown(cause) => why = format!("{} could not decide it ({cause})", solver.name),
            }
        }
        Err(self.refuse(claim, &why))
    }

    /// With a counterexample if one can be found, and else with the reason given.
    pub fn refuse(&self, claim: &Claim, why: &str) -> Error {
        if let Some(lines) = self.data.shows(|| counterexample(self, claim)) {
            return lines
                .into_iter()
                .fold(Error::refusal(self.span, format!("this {} is false", self.noun)), Error::hint);
        }
        let error = Error::refusal(self.span, format!("this {} could not be proved", self.noun)).hint(why);
        let searched = self
            .data
            .shows(|| Some("no counterexample was found; `assume` uses it unproved, and the answer then says so"));
        error.hint(
            searched.unwrap_or("with data, it need hold only for that data, and a counterexample can be looked for"),
        )
    }
}
