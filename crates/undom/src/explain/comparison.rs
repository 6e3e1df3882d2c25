//! Where the derivations of two specs part.

use std::fmt::Write;

use super::Explanation;
use crate::prover::Step;
use crate::rules::Rule;

impl Explanation {
    fn steps(&self) -> Vec<(Rule, &Step)> {
        self.facts().iter().flat_map(|fact| fact.steps.iter().map(|step| (fact.rule, step))).collect()
    }

    /// The steps that this derivation shares with another, and where each goes its own way, as text.
    pub fn compare(&self, other: &Explanation) -> String {
        let alike = |a: &Step, b: &Step| a.law == b.law && a.conclusion == b.conclusion;
        let (mut own, mut theirs, mut shared) = (Vec::new(), other.steps(), Vec::new());
        for (rule, step) in self.steps() {
            match theirs.iter().position(|(_, other)| alike(step, other)) {
                Some(place) => shared.push(theirs.remove(place)),
                None => own.push((rule, step)),
            }
        }
        let mut text = String::from(if shared.is_empty() { "They share no step.\n" } else { "Both\n" });
        for (rule, step) in shared {
            let _ = writeln!(text, "  [{}] {{{}}} {}", rule.name(), step.law, step.conclusion);
        }
        if own.is_empty() && theirs.is_empty() && self.algorithm() == other.algorithm() {
            return text + "\nThe derivations do not part.\n";
        }
        for (side, steps) in [(self, own), (other, theirs)] {
            let source = &side.spec.source;
            let _ = writeln!(text, "\nOnly {}", source.name);
            if let Some(line) = steps.iter().find_map(|(_, step)| side.line(step.span)) {
                let written = source.text.lines().nth(line - 1).unwrap_or_default().trim();
                let _ = writeln!(text, "  It parts at line {line}: {written}");
            }
            for (rule, step) in steps {
                let _ =
                    writeln!(text, "  [{}] {{{}}} {}{}", rule.name(), step.law, step.conclusion, side.place(step.span));
            }
            for obstacle in side.obstacles() {
                let _ = writeln!(text, "  [{}] {}", obstacle.rule.name(), obstacle.reason);
            }
            let _ = writeln!(text, "  So (schema `{}`): {}", side.schema(), side.algorithm());
        }
        text
    }
}
