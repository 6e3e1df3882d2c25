//! The derivations and refinements that can be turned off, one by one.

use crate::diagnostic::{Error, Result};

macro_rules! rules {
    ($($rule:ident $name:literal $what:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Rule { $($rule,)* }

        /// Each rule, its name and what it does.
        pub(crate) const RULES: &[(Rule, &str, &str)] = &[$((Rule::$rule, $name, $what),)*];
    };
}

rules! {
    Lifting "lifting" "turn aggregates over the result into running values",
    Dominance "dominance" "discard a space when another does at least as well on every extension",
    Greedy "greedy" "prove that one choice dominates all others, and make only that one",
    Cycles "cycles" "prove that a cycle never helps, so that a path need not remember its nodes",
    Filter "filter" "discard a space that cannot meet a requirement even in the best case",
    LookAhead "look-ahead" "discard a space, or forget an element, once a deadline cannot be met by any way",
    Precedence "precedence" "try only the elements that need not wait for another",
    Ordering "ordering" "decide rows in the order that makes the fractional bound tight and cheap",
    Fractional "fractional" "bound the gain by filling a budget with parts of choices",
    Refill "refill" "trade room for cost, where room can be filled up at a fixed price",
    Swaps "swaps" "do not take an element next if another could trade places with it at no loss",
    Covering "covering" "do not take an element next if another covers all that it needs",
    FreeMoves "free-moves" "take an element at once if that makes nothing dearer",
    Bound "bound" "discard a space that cannot beat the best solution even in the best case",
    Guidance "guidance" "apply the claims and assumptions of a spec, and the rules that come with a model",
    Differencing "differencing" "get an aggregate over a set from that over a set one element away",
    Cancelling "cancelling" "leave out what is added to both sides of a comparison",
    ByteTables "byte-tables" "aggregate over a set by one lookup for each byte of it",
    Tabulation "tabulation" "compute ahead what depends only on the data and a row or two",
    Hoisting "hoisting" "compute once what several moves or lines share",
    Buckets "buckets" "keep the choices of a greedy search in buckets rather than a heap",
    Sieve "sieve" "sort the edges of a forest one band of keys at a time, and only those that close no cycle by then",
    Narrowing "narrowing" "use ranges to pack fields into few bits and to drop checks that cannot fail",
}

impl Rule {
    pub fn name(self) -> &'static str {
        RULES[self as usize].1
    }
}

/// The rules that are turned on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rules {
    off: u64,
}

impl Rules {
    pub fn has(self, rule: Rule) -> bool {
        self.off >> rule as u64 & 1 == 0
    }

    pub fn without(self, rule: Rule) -> Rules {
        Rules { off: self.off | 1 << rule as u64 }
    }

    pub fn without_named(self, name: &str) -> Result<Rules> {
        let names = || RULES.iter().map(|&(_, name, _)| name);
        match RULES.iter().find(|(_, known, _)| *known == name) {
            Some(&(rule, ..)) => Ok(self.without(rule)),
            None => Err(Error::new(format!("there is no rule `{name}`"))
                .suggest(name, names())
                .hint(format!("the rules are {}", names().collect::<Vec<_>>().join(", ")))),
        }
    }
}
