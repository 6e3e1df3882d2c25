//! A spec with its data read, for many runs.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use crate::answer::Answer;
use crate::diagnostic::Result;
use crate::jit::Cache;
use crate::options::Options;
use crate::pipeline::Queries;
use crate::read::{Inputs, Loaded};
use crate::spec::Specification;

/// A spec and data that has been read once, from [`crate::Spec::load`]. It can be solved many times, from any thread.
///
/// A graph's adjacency arrays are made once. Where the spec comes to a search for the closest node, and only the ends of
/// the route change, so is the derivation. Clones share all that.
///
/// ```
/// use undom::{Inputs, Number, Options, Spec};
///
/// let spec = Spec::parse("route.undom", "
///     given roads: graph(length: nat)
///     given source, target: roads.nodes
///     find route: path in roads from source to target
///     minimize sum(e.length for e in route)
/// ")?;
/// let roads = r#"[{"from": "a", "to": "b", "length": 4}, {"from": "b", "to": "c", "length": 3}]"#;
/// let problem = spec.load(&Inputs::new().value("roads", roads))?;
/// for (source, target, length) in [("a", "c", 7), ("c", "b", 3)] {
///     let answer = problem.solve(&Inputs::new().value("source", source).value("target", target), &Options::new())?;
///     assert_eq!(answer.cost, Some(Number::Int(length)));
/// }
/// # Ok::<(), undom::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem {
    spec: Specification,
    loaded: Loaded,
    compiled: Cache,
    queries: Arc<Queries>,
}

impl Problem {
    pub(crate) fn new(spec: &Specification, inputs: &Inputs, compiled: &Cache) -> Result<Problem> {
        let mut loaded = inputs.load_once(spec)?;
        loaded.data.keep_layouts();
        Ok(Problem { spec: spec.clone(), loaded, compiled: compiled.clone(), queries: Arc::default() })
    }

    /// Finds a best solution, with the values in `changes` in place of those that were loaded. They hold for this run
    /// alone. They may be single values, sets and arrays, but no table, no graph, and nothing that a range's size depends on.
    pub fn solve(&self, changes: &Inputs, options: &Options) -> Result<Answer> {
        let started = Instant::now();
        let data = changes.change(&self.spec, &self.loaded)?;
        let options = Options { compiled: self.compiled.clone(), ..options.clone() };
        Answer::from_data(&self.spec, data, started, |data| self.queries.solve(&self.spec, data, &options, started))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Problem").field(&self.spec.source.name).finish()
    }
}
