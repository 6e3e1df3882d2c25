//! Every law that a proof may name.
//!
//! One order serves all types: numbers by size, truth values with false below true, and sets by
//! inclusion. The monotonicity laws hold for floating point too, since rounding keeps order.

use super::Sign::{self, NotNegative, NotPositive};
use crate::term::{Op, Reduce};
use Variance::{Fixed as O, Flips as F, Keeps as K};

/// What the result of an operator does when one argument grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variance {
    Keeps,
    Flips,
    /// The law says nothing unless this argument stays as it is.
    Fixed,
}

#[derive(Debug)]
pub(crate) enum Head {
    Op(Op),
    Reduce(Reduce),
}

#[derive(Debug)]
pub(crate) struct Monotonicity {
    pub name: &'static str,
    pub head: Head,
    /// An aggregate's arguments are its collection, its filter and its body.
    pub args: &'static [Variance],
    /// The signs that arguments must have, wherever the search can get to.
    pub signs: &'static [(usize, Sign)],
}

impl Monotonicity {
    pub fn is_about(&self, op: &Op) -> bool {
        match (&self.head, op) {
            (Head::Reduce(ours), Op::Reduce(theirs, _)) => ours == theirs,
            (Head::Op(ours), theirs) => ours == theirs,
            _ => false,
        }
    }
}

macro_rules! monotonicity {
    ($($name:literal: $kind:ident::$head:ident $args:tt $(if $signs:tt)?;)*) => {
        pub(crate) static MONOTONICITY: &[Monotonicity] = &[$(Monotonicity {
            name: $name,
            head: Head::$kind($kind::$head),
            args: &$args,
            signs: monotonicity!(@signs $($signs)?),
        }),*];
    };
    (@signs) => { &[] };
    (@signs $signs:tt) => { &$signs };
}

monotonicity! {
    "+ is monotone": Op::Add [K, K];
    "- is monotone on the left, antitone on the right": Op::Sub [K, F];
    "negation is antitone": Op::Neg [F];
    "* is monotone where neither factor is negative": Op::Mul [K, K] if [(0, NotNegative), (1, NotNegative)];
    "a left factor that is not negative keeps order": Op::Mul [O, K] if [(0, NotNegative)];
    "a right factor that is not negative keeps order": Op::Mul [K, O] if [(1, NotNegative)];
    "a left factor that is not positive turns order round": Op::Mul [O, F] if [(0, NotPositive)];
    "a right factor that is not positive turns order round": Op::Mul [F, O] if [(1, NotPositive)];
    "/ of numbers that are not negative": Op::Div [K, F] if [(0, NotNegative), (1, Sign::Positive)];
    "/ by a number that is not negative keeps order": Op::Div [K, O] if [(1, NotNegative)];
    "/ by a number that is not positive turns order round": Op::Div [F, O] if [(1, NotPositive)];
    "// by a number that is not negative keeps order": Op::FloorDiv [K, O] if [(1, NotNegative)];
    "// by a number that is not positive turns order round": Op::FloorDiv [F, O] if [(1, NotPositive)];
    "abs is monotone on numbers that are not negative": Op::Abs [K] if [(0, NotNegative)];
    "abs is antitone on numbers that are not positive": Op::Abs [F] if [(0, NotPositive)];
    "min is monotone": Op::Min [K, K];
    "max is monotone": Op::Max [K, K];
    "sqrt is monotone": Op::Sqrt [K] if [(0, NotNegative)];
    "floor is monotone": Op::Floor [K];
    "whole numbers keep their order as reals": Op::ToReal [K];
    "<= is transitive": Op::Le [F, K];
    "< is transitive": Op::Lt [F, K];
    "not is antitone": Op::Not [F];
    "and is monotone": Op::And [K, K];
    "or is monotone": Op::Or [K, K];
    "if is monotone in its branches": Op::If [O, K, K];
    "if is monotone in its condition, where then is above else": Op::If [K, K, K] if [(1, NotNegative), (2, NotPositive)];
    "if is antitone in its condition, where then is below else": Op::If [F, K, K] if [(1, NotPositive), (2, NotNegative)];
    "a range grows at both ends": Op::Range [F, K];
    "union is monotone": Op::Union [K, K];
    "intersection is monotone": Op::Inter [K, K];
    "set difference is monotone on the left, antitone on the right": Op::Diff [K, F];
    "a member of a set is a member of its supersets": Op::In [O, K];
    "inclusion is transitive": Op::Subset [F, K];
    "size is monotone": Op::Size [K];
    "acyclic is hereditary": Op::Acyclic [F];
    "more edges stay connected": Op::Connected [K];
    "more edges join no less, and fewer nodes are no harder to join": Op::Joins [K, F];
    "more edges still span": Op::Spanning [K];
    "more edges touch more nodes": Op::Nodes [K];
    "a sum is monotone in its terms": Reduce::Sum [O, O, K];
    "a sum grows with terms that are not negative": Reduce::Sum [K, K, K] if [(2, NotNegative)];
    "a sum shrinks with terms that are not positive": Reduce::Sum [F, F, K] if [(2, NotPositive)];
    "a product is monotone in factors that are not negative": Reduce::Product [O, O, K] if [(2, NotNegative)];
    "the least of more is less": Reduce::Min [F, F, K];
    "the greatest of more is more": Reduce::Max [K, K, K];
    "all of more is harder": Reduce::All [F, F, K];
    "any of more is easier": Reduce::Any [K, K, K];
    "the union of more is more": Reduce::Union [K, K, K];
}

/// The leaves of a monotonicity proof.
pub(crate) const HYPOTHESIS: &str = "hypothesis";
pub(crate) const CONGRUENCE: &str = "equal arguments give equal values";

/// A law that is applied to a whole theory, or to a line of a spec.
#[derive(Debug)]
pub(crate) struct Law {
    pub name: &'static str,
    pub statement: &'static str,
}

macro_rules! laws {
    ($($id:ident $name:literal: $statement:literal;)*) => {
        $(pub(crate) const $id: Law = Law { name: $name, statement: $statement };)*
        pub(crate) static LAWS: &[Law] = &[$($id),*];
    };
}

laws! {
    CASES "cases":
        "An operator on an `if` is an `if` of the operator, and a difference that counts only where it is \
         above zero is the greater of itself and zero.";
    RANGE "change of range":
        "An aggregate has the same terms whether a filter or its collection picks them.";
    ASKED "asked members":
        "A row is in a union if it is in one of its parts.";
    RANKS "ranks":
        "In a permutation, one element has fewer before it than another just if it is before that one.";
    EXTREME "limit on each":
        "All terms are within a limit just if the farthest is.";
    PLACES "places":
        "The places of a sequence are its elements in turn, and the one before each is a running value.";
    CROSSINGS "crossings":
        "Where no length is negative, a distance along an order is the sum of the lengths that it spans.";
    COMPLEMENT "complement":
        "A subset and what it leaves out determine each other.";
    PIECES "pieces":
        "Each whole number up to a limit is a sum of some of 1, 2, 4 and so on, and what is left of the limit.";
    CHAIN "chain":
        "Spans are pairwise apart just if, in some order, each ends before the next starts.";
    DEMAND "demand":
        "Jobs can all be done on time just if, for each deadline, those due by then fit into it.";
    WAITING "waiting":
        "A move that changes nothing, made a fixed number of times after another, loses no run.";
    FIXED_END "fixed end":
        "A permutation with a given first or last element is one of the others, and that one move.";
    SAME_VALUE "same value":
        "A variable may give way to any that starts alike, and that each move keeps alike.";
    FORGETTING "forgetting":
        "What no term still to come reads makes no difference to any completion.";
    ONE_ORDER "one order":
        "If an element may follow only those whose keys are no greater, every solution is sorted.";
    LATE_LAST "late last":
        "A late element that goes to the end costs no more, and makes no other later.";
    FAR_END "far end":
        "If no step falls as more is taken before it, the least step that can come last may do so.";
    COUNTING_UP "counting up":
        "A jump whose cost is linear in its length is so many steps of one.";
    BREAKPOINTS "breakpoints":
        "A concave cost is least at a corner: between two additions to a stock, it runs out.";
    LEAST_SOLUTION "least solution":
        "If floors rise with the values that they read, pushing from below never passes a solution.";
    REMAINDERS "remainders":
        "A number less its remainder is its quotient times the divisor.";
    WINDOWS "windows":
        "If an arrival before a window closes waits no longer than one after, each waits for the latest \
         opening that it has reached.";
    TIMETABLE "timetable":
        "A trip that leaves no sooner than now, and arrives no sooner than it leaves, does not take time back.";
    SUBTREES "joining subtrees":
        "Where no weight is negative, a lightest tree that joins a node to some terminals is an edge and such \
         a tree from its other end, or two such trees for fewer terminals.";
    AUGMENTING "augmenting path":
        "Like routes that keep apart are a flow, and a cheapest flow with one more unit is a cheapest one and \
         a shortest path, which may undo its steps.";
    TOPOLOGICAL "topological order":
        "If every arc leads to a node of higher rank, no route has a cycle, and a label is final once \
         all of lower rank are.";
    DISTRIBUTION "distributive law":
        "An aggregate or a fold over y ++ [x] is that over y, combined with the term for x.";
    REGROUPING "regrouping":
        "The terms of an aggregate may be taken in any order, so each is taken when the last \
         choice that it reads is made.";
    UNROLLING "unrolling":
        "An aggregate over rows of the data is its terms, written out.";
    GUARD "a conjunction stays false":
        "A running conjunction that must end true must be true at each step.";
    COMPOSITION "compositional cost":
        "A running value that the cost only adds, or takes the greatest of, is cost so far.";
    DETERMINED "order does not matter":
        "A sum, union, least or greatest over the elements taken depends only on which are left.";
    SEMI_CONGRUENCE "semi-congruence":
        "If each move allowed from y' is allowed from y and keeps the relation, and y is a goal \
         when y' is, then each extension that completes y' completes y.";
    INDUCTION "induction from the goal":
        "A term that is no more than the cost at a goal, and that no move lowers, is a bound. A \
         condition that holds at a goal, and that no move can make true, is a necessary filter.";
    IMPLIED "implied guard":
        "A guard that follows from a move's own guards rules nothing out.";
    IDLING "idle step":
        "A move that leaves the state as it is, at no less cost, can be cut from any run.";
    EVALUATION "evaluation":
        "A condition on the data alone is true if the plain evaluator finds it so.";
    SOLVER "induction by a solver":
        "An SMT solver has shown that the claim holds where runs begin or end, and that each move keeps it.";
    ASSUMPTION "assumption":
        "The user vouches for it. It has not been proved.";
    DOMINANCE "dominance":
        "If y is semi-congruent to y' and ends at no more cost, y dominates y'.";
    DRIFT "induction on moves":
        "A value that no move lowers ends no lower than it is now, and the same for raising.";
    LEAST_STEPS "least steps":
        "A running value takes in, for each choice still to be made, at least its least term.";
    EXCHANGE "exchange":
        "If two sets fit and one is smaller, some element of the other fits in it too. So a best \
         solution can always trade one of its own for the least element that fits.";
    FORESTS "forests have the exchange law":
        "A part of a forest is a forest, a smaller forest can take an edge from a larger one, and \
         the largest forests are those that span.";
    CAPS "caps have the exchange law":
        "So do limits on the counts from groups, if any two groups are apart or nested.";
    KEYS "monotone in each key":
        "A sum, least, greatest or product of factors that are not negative does not rise when an \
         element gives way to one with a lesser term.";
    CUT "least edge across a cut":
        "A spanning tree without the least edge that leaves a connected part has another edge that \
         leaves it on the cycle which that one closes, and can trade the two.";
    CLOSEST_FIRST "closest first":
        "If arcs keep the order of labels and never improve one, no route that waits can lead to a \
         label better than the best that waits.";
    LABEL_CORRECTING "label correcting":
        "If arcs keep the order of labels, then once no arc improves any node's label, each is the \
         best that a walk can have.";
    PATH_TREE "paths in a tree":
        "All feasible trees reach the same nodes, and no tree's path to a node beats the best route.";
    ADJACENT_SWAP "adjacent swap":
        "If swapping two neighbours into the order of their keys never hurts, sorting never hurts.";
    STAYING_AHEAD "staying ahead":
        "If a better value allows every move that a worse one does, with the same effect, then the \
         best value after k steps leads to the best after k + 1.";
    EXCLUSION "exclusive guards":
        "Two moves whose guards contradict each other are never both possible.";
    REACH "search backwards":
        "Searching from the target against the arcs finds the nodes that reach it, and the least sum \
         on the way from each, or else a cycle with a negative sum.";
    CYCLES "cutting out a cycle":
        "A route that comes back to a node with no variable better is dominated by its own beginning.";
    LOOK_AHEAD "look-ahead":
        "If no move takes a value back, it reaches an element no sooner than by the least increases \
         along some way there.";
    PRECEDENCE "precedence":
        "A guard that fails while an element is left puts that element first, and order is transitive.";
    COMMUTATION "commutation":
        "Aggregates do not depend on the order of their terms, so rows can be decided in any.";
    FRACTIONAL "fractional relaxation":
        "Choices that may be cut gain most in a budget when they go in by gain for each unit used.";
    PRICES "prices":
        "A solution keeps within its budget, so to pay for its use and be paid for the room loses it nothing.";
    RISING "rising function":
        "If a function never falls as a number rises, it is least where that number is.";
    DISTANT_SWAP "distant swap":
        "If a shorter element trades places with a longer one ahead of it, all between start no later, \
         and all after start as before.";
    EITHER_WAY "either way":
        "If one element can join another at either of their two places, at that place's weight and \
         with no loss to the rest, it can do so at the lighter one.";
    FREE_MOVE "free move":
        "If steps are submodular in the set taken, an element that makes no step dearer now makes none \
         dearer later, and can be brought to the front.";
    REFILL "refill":
        "Paying the price fills the room, so a space that has paid less can match any room.";
    FILL_FIRST "fill first":
        "Moving an element into room that would be given up never calls for more fillings.";
    COUNTING "counting":
        "If no filling holds shares that add up to more than one, their sum bounds the fillings.";
    SATURATION "saturation":
        "A value that never turns back compares alike with each number that it has passed.";
    PART_BY_PART "part by part":
        "Parts that have no names are the same in any order, so each may be the one with the first element \
         that is left. An aggregate over the parts takes in a part's term when the part is closed.";
    NO_WAY_BACK "no way back":
        "If a term only worsens as a part grows, its value for the part so far is the best that it can have.";
    NEXT_FIT "next fit":
        "Take the elements of some parts in turn, and begin a new part only when one does not fit. If sums of \
         terms that are not negative are all that limits a part, there are no more parts than before.";
    IN_TURN "one after another":
        "Results are built in their order, and to each one those before it are as good as data.";
    ENTRIES "entries":
        "An array with a few entries is so many running values.";
    WEAKENING "weakening":
        "A term that is monotone in each part is bounded by its value at the parts' best cases.";
}
