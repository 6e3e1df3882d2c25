//! Walking terms in time that follows their shared size.
//!
//! A term that uses a part twice at each of twenty levels is a tree of a million nodes. So a walk
//! remembers what it made of each large part, and small parts are not worth remembering.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Term;

/// A term of up to this many nodes is walked as a tree.
pub(crate) const SMALL: usize = 32;

/// What a walk has made of large terms, each in some context `K`.
#[derive(Clone)]
pub(crate) struct Memo<V, K = ()>(FxHashMap<(Term, K), V>);

impl<V, K> Default for Memo<V, K> {
    fn default() -> Self {
        Memo(FxHashMap::default())
    }
}

impl<V: Clone, K: Eq + Hash> Memo<V, K> {
    /// What was made of this term, or of one that is equal to it.
    pub fn get(&self, term: &Term, context: K) -> Option<V> {
        if term.size <= SMALL { None } else { self.0.get(&(term.clone(), context)).cloned() }
    }

    /// Remembers a value, and hands it back.
    pub fn keep(&mut self, term: &Term, context: K, value: V) -> V {
        if term.size > SMALL {
            self.0.insert((term.clone(), context), value.clone());
        }
        value
    }

    pub fn clear(&mut self) {
        if !self.0.is_empty() {
            self.0 = FxHashMap::default();
        }
    }
}

impl Term {
    /// The first subterm, from the top, that passes `test`.
    pub fn find(&self, test: &impl Fn(&Term) -> bool) -> Option<&Term> {
        fn go<'a>(term: &'a Term, test: &impl Fn(&Term) -> bool, seen: &mut FxHashSet<usize>) -> Option<&'a Term> {
            if term.size > SMALL && !seen.insert(term.address()) {
                return None;
            }
            if test(term) { Some(term) } else { term.args.iter().find_map(|arg| go(arg, test, seen)) }
        }
        go(self, test, &mut FxHashSet::default())
    }

    /// Calls `see` on each subterm from the top, and on a large shared one only once.
    pub fn visit<'a>(&'a self, see: &mut dyn FnMut(&'a Term)) {
        fn go<'a>(term: &'a Term, see: &mut dyn FnMut(&'a Term), seen: &mut FxHashSet<usize>) {
            if term.size <= SMALL || seen.insert(term.address()) {
                see(term);
                term.args.iter().for_each(|arg| go(arg, see, seen));
            }
        }
        go(self, see, &mut FxHashSet::default());
    }

    /// Replaces the outermost subterms for which `rule` has a replacement. It is asked once of each large one.
    pub fn rewrite(&self, rule: &mut dyn FnMut(&Term) -> Option<Term>) -> Term {
        fn go(term: &Term, rule: &mut dyn FnMut(&Term) -> Option<Term>, memo: &mut Memo<Term>) -> Term {
            if let Some(known) = memo.get(term, ()) {
                return if known.op == term.op { known.moved_to(term.span) } else { known };
            }
            let rewritten = match rule(term) {
                Some(replacement) if replacement.span.is_known() => replacement,
                Some(replacement) => replacement.moved_to(term.span),
                None if term.args.is_empty() => term.clone(),
                None => term.rebuild(term.args.iter().map(|arg| go(arg, rule, memo)).collect()),
            };
            memo.keep(term, (), rewritten)
        }
        go(self, rule, &mut Memo::default())
    }

    /// The same operator on other arguments, in the same place, and not simplified.
    pub fn with_args(&self, args: Vec<Term>) -> Term {
        Term::spanned(self.op.clone(), self.ty, args, self.span)
    }

    /// Equality of structure. `equal` holds the pairs of large parts that have been found so.
    pub(super) fn is_equal(&self, other: &Term, equal: &mut FxHashSet<(usize, usize)>) -> bool {
        if self.address() == other.address() {
            return true;
        }
        if (self.hash, &self.op, self.ty, self.args.len()) != (other.hash, &other.op, other.ty, other.args.len()) {
            return false;
        }
        // One pair that differs ends the whole comparison, so a pair that was met before is equal.
        let is_known = self.size > SMALL && !equal.insert((self.address(), other.address()));
        is_known || self.args.iter().zip(&other.args).all(|(a, b)| a.is_equal(b, equal))
    }
}
