//! The one table of rules: the derivations and refinements that can be turned off, one by one.

use crate::diagnostic::{Error, Result};

/// Hands the table to a macro. A line has a rule's name in Rust, its name for users, and what it does.
///
/// After `=>` stands the module of `derive` whose `derive` function it is. Those run from the top
/// down, and each sees the conclusions of the ones above it. A rule is skipped if the one that it
/// names after `unless` has fired, since that one's conclusion is never weaker. The rules with no
/// module are stages of the pipeline, which ask whether they are on.
macro_rules! table {
    ($then:ident) => {
        $then! {
            NormalForm "normal-form" "read the spec in one wording of the same meaning";
            Reformulation "reformulation" "look for a simpler result, from which the spec's follows";
            Lifting "lifting" "turn aggregates over the result into running values";
            Forgetting "forgetting" "drop a row or a count from the state once no term still to come reads it";
            OneOrder "one-order" "take the elements of a sequence in the one order that some optimum has";
            SmallSteps "small-steps" "count up through a wide range, or try only its breakpoints";
            LeastSolution "least-solution" "push values up as far as the requirements ask, and no farther";
            Dominance "dominance" "discard a space when another does at least as well on every extension";
            Greedy "greedy" "prove that one choice dominates all others, and make only that one";
            Cycles "cycles" "prove that a cycle never helps, so that a path need not remember its nodes";
            Ordering "ordering" "decide rows in the order that makes the fractional bound tight and cheap" => bounds::ordering;
            LookAhead "look-ahead" "discard a space, or forget an element, once a deadline cannot be met by any way" => filters::lookahead;
            Precedence "precedence" "try only the elements that need not wait for another" => filters::precedence;
            Filter "filter" "discard a space that cannot meet a requirement even in the best case" => filters::best_case;
            Fractional "fractional" "bound the gain by filling a budget with parts of choices" => bounds::fractional;
            Prices "prices" "bound the gain by paying for a budget at a fixed price" => bounds::prices unless Fractional;
            Bound "bound" "discard a space that cannot beat the best solution even in the best case" => bounds::least_steps unless Fractional;
            BackwardLabels "backward-labels" "bound a route by the cheapest walk to its target that its budget still allows" => bounds::completion;
            Detours "detours" "bound a route by the cheapest walk by way of the stops that it has still to pass" => bounds::detours;
            Refill "refill" "trade room for cost, where room can be filled up at a fixed price" => moves::refill;
            Swaps "swaps" "do not take an element next if another could trade places with it at no loss" => moves::swaps;
            Covering "covering" "do not take an element next if another covers all that it needs" => moves::covering;
            FreeMoves "free-moves" "take an element at once if that makes nothing dearer" => moves::free;
            Guidance "guidance" "apply the claims and assumptions of a spec, and the rules that come with a model";
            Differencing "differencing" "get an aggregate over a set from that over a set one element away";
            Cancelling "cancelling" "leave out what is added to both sides of a comparison";
            ByteTables "byte-tables" "aggregate over a set by one lookup for each byte of it";
            Tabulation "tabulation" "compute ahead what depends only on the data and a row or two";
            Indexing "indexing" "look up the rows of a table that have a key, and not scan them all";
            Hoisting "hoisting" "compute once what several moves or lines share";
            Buckets "buckets" "keep the choices of a greedy search in buckets rather than a heap";
            PackedArcs "packed-arcs" "settle the nodes of a large graph in batches, where a label is a sum of the arcs' weights";
            BothEnds "both-ends" "search for such a route from both of its ends, on data that is loaded for many";
            Contraction "contraction" "find the spanning forest of a large graph by joining all its trees at once, round by round";
            Sieve "sieve" "sort the edges of a forest one band of keys at a time, and only those that close no cycle by then";
            Narrowing "narrowing" "use ranges to pack fields into few bits and to drop checks that cannot fail";
            LocalSearch "local-search" "improve solutions by small changes, in turns with the exact search";
            Propagation "propagation" "branch on spaces that hold the values left to each entry, in turns with the search by levels";
            Learning "learning" "keep the reason why a space was empty, and discard all others that have it";
            Symmetry "symmetry" "try only once the values and entries that can trade places";
            LinearRelaxation "linear-relaxation" "bound the cost by letting choices be fractions, with cuts";
            Cliques "cliques" "bound the gain by the best of each group of choices that exclude each other";
            Packing "packing" "bound by the room that is left, where like parts are filled to a limit";
            PairBounds "pair-bounds" "bound a cost of pairs by the best partners of each entry";
        }
    };
}
pub(crate) use table;

macro_rules! names {
    ($($rule:ident $name:literal $what:literal $(=> $($module:ident)::+ $(unless $other:ident)?)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Rule { $($rule,)* }

        /// Each rule, its name and what it does.
        pub(crate) const RULES: &[(Rule, &str, &str)] = &[$((Rule::$rule, $name, $what),)*];
    };
}
table!(names);

impl Rule {
    pub fn name(self) -> &'static str {
        RULES[self as usize].1
    }
}

/// The rules that are turned on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rules {
    off: u64,
    /// Whether the back end cannot watch for a cycle, as it must where labels are corrected.
    pub settles_labels_only: bool,
}

impl Rules {
    pub fn has(self, rule: Rule) -> bool {
        self.off >> rule as u64 & 1 == 0
    }

    pub fn without(self, rule: Rule) -> Rules {
        Rules { off: self.off | 1 << rule as u64, ..self }
    }

    /// Without the rules that give a result other moves than those of its type, or another order of them.
    pub fn with_plain_moves(self) -> Rules {
        [Rule::Reformulation, Rule::Forgetting, Rule::OneOrder, Rule::SmallSteps].into_iter().fold(self, Rules::without)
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
