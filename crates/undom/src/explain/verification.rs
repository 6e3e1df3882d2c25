//! What independent solvers say of a derivation's obligations.

use std::fmt;
use std::time::Duration;

use serde::ser::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::Explanation;
use crate::diagnostic::{Error, Result};
use crate::smt::{HOW_TO_GET_ONE, Obligation, Reply, Solver, obligations};

/// The replies of Z3 and cvc5. It displays as `undom derive --verify` prints it.
#[derive(Debug)]
pub struct Verification {
    solvers: Vec<&'static str>,
    checks: Vec<Check>,
    /// The laws that join the obligations into a proof, which no solver has seen.
    trusted: Vec<&'static str>,
}

#[derive(Debug)]
struct Check {
    name: String,
    about: String,
    line: Option<usize>,
    replies: Vec<Reply>,
}

impl Explanation {
    /// The premises of the proofs as SMT-LIB: a file name and a script for each. `unsat` proves one.
    pub fn obligations(&self) -> Vec<(String, String)> {
        let all = obligations(self.facts(), self.plan.ranges(), &self.data);
        all.into_iter().map(|Obligation { name, script, .. }| (name, script)).collect()
    }

    /// Gives each obligation to Z3 and to cvc5, if they are on the PATH, for at most this long.
    /// It is an error if neither is.
    pub fn verify(&self, limit: Duration) -> Result<Verification> {
        let solvers = Solver::installed();
        if solvers.is_empty() {
            return Err(Error::new("there is no SMT solver to verify with").hint(HOW_TO_GET_ONE));
        }
        let check = |Obligation { name, step, script }| Check {
            name,
            about: format!("{{{}}} {}", step.law, step.conclusion),
            line: self.line(step.span),
            replies: solvers.iter().map(|solver| solver.decide(&script, limit)).collect(),
        };
        Ok(Verification {
            checks: obligations(self.facts(), self.plan.ranges(), &self.data).into_iter().map(check).collect(),
            solvers: solvers.iter().map(|solver| solver.name).collect(),
            trusted: self.laws().map(|law| law.name).collect(),
        })
    }
}

impl Check {
    fn passed(&self) -> bool {
        self.replies.contains(&Reply::Proved) && !self.replies.contains(&Reply::Rejected)
    }
}

impl Verification {
    /// Whether each obligation was proved by some solver, and rejected by none.
    pub fn passed(&self) -> bool {
        self.checks.iter().all(Check::passed)
    }

    fn replies<'a>(&'a self, check: &'a Check) -> impl Iterator<Item = (&'static str, String)> + 'a {
        self.solvers.iter().copied().zip(check.replies.iter().map(|reply| match reply {
            Reply::Proved => "proved".to_owned(),
            Reply::Rejected => "rejected".to_owned(),
            Reply::Unknown(why) if why == "unknown" => why.clone(),
            Reply::Unknown(why) => format!("unknown ({why})"),
        }))
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for check in self.checks.iter().filter(|check| check.replies.iter().any(|reply| *reply != Reply::Proved)) {
            let line = check.line.map(|line| format!(" (line {line})")).unwrap_or_default();
            writeln!(f, "{}: {}{line}", check.name, check.about)?;
            self.replies(check).try_for_each(|(solver, reply)| writeln!(f, "  {solver}: {reply}"))?;
        }
        let (proved, all) = (self.checks.iter().filter(|check| check.passed()).count(), self.checks.len());
        let verdict = if self.passed() { "verified" } else { "NOT verified" };
        match all {
            0 => writeln!(f, "This derivation has no obligation that SMT-LIB can state.")?,
            _ => writeln!(f, "{verdict}: {proved} of {all} obligations proved, with {}", self.solvers.join(" and "))?,
        }
        match self.trusted.is_empty() {
            true => Ok(()),
            false => writeln!(f, "Laws that no solver was asked about: {}.", self.trusted.join(", ")),
        }
    }
}

impl Serialize for Verification {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let check = |check: &Check| {
            let replies: Map<_, _> = self.replies(check).map(|(by, reply)| (by.into(), Value::from(reply))).collect();
            json!({"name": check.name, "step": check.about, "line": check.line, "replies": replies})
        };
        let checks: Vec<_> = self.checks.iter().map(check).collect();
        json!({"verified": self.passed(), "obligations": checks, "trusted_laws": self.trusted}).serialize(serializer)
    }
}
