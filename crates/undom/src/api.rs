//! The front of the library.

use std::path::Path;
use std::time::{Duration, Instant};

use crate::answer::{self, Answer, Checked, Verdict};
use crate::data::Data;
use crate::diagnostic::{Result, Source};
use crate::explain::Explanation;
use crate::jit::Cache;
use crate::options::Options;
use crate::outline::Outline;
use crate::pipeline::{self, Watch, means};
use crate::problem::Problem;
use crate::read::Inputs;
use crate::spec::Specification;

/// A spec that has been parsed and typed, and can be solved many times.
///
/// It keeps the machine code of its last runs, and compiles again only for data that calls for other
/// instructions: another size, say, or numbers that need wider fields. Proofs that rest on the data
/// are made again for each run. Clones share the code.
#[derive(Clone, Debug)]
pub struct Spec {
    spec: Specification,
    parsing: Duration,
    compiled: Cache,
}

impl Spec {
    /// Parses a spec. Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Spec> {
        Spec::from_source(Source::new(name, text.to_owned()))
    }

    /// Reads and parses a spec.
    pub fn read(path: impl AsRef<Path>) -> Result<Spec> {
        Spec::from_source(Source::read(path.as_ref())?)
    }

    fn from_source(source: Source) -> Result<Spec> {
        let started = Instant::now();
        Ok(Spec { spec: Specification::parse(source)?, parsing: started.elapsed(), compiled: Cache::default() })
    }

    /// The text that was parsed.
    pub fn text(&self) -> &str {
        &self.spec.source.text
    }

    /// The names and types of what the spec is given, and of what it finds.
    pub fn outline(&self) -> Outline {
        Outline::new(&self.spec)
    }

    /// Finds a best solution, or as good a one as the limits allow.
    pub fn solve(&self, inputs: &Inputs, options: &Options) -> Result<Answer> {
        let started = Instant::now();
        let stop = || options.cluster.is_none() && (options.must_stop(started) || means::lacks_memory(options));
        let data = {
            let watch = Watch::new(options, options.deadline(started));
            inputs.load_until(&self.spec, &stop, Some(watch.interrupt()))
        };
        let options = Options { compiled: self.compiled.clone(), ..options.clone() };
        let mut answer = match data {
            Err(error) if error.is_stopped() => {
                Answer::from_data(&self.spec, Data::unknown(&self.spec.signature), started, |data| {
                    let mut answer = Answer::stopped(&self.spec, data);
                    answer.notes.push("A limit was reached while the data was being read.".into());
                    Ok(answer)
                })
            }
            data => Answer::from_data(&self.spec, data?, started, |data| {
                pipeline::solve(&self.spec, data, &options, started)
            }),
        }?;
        answer.stats.seconds.derive += self.parsing.as_secs_f64();
        Ok(answer)
    }

    /// Reads data once, for many runs. It may lack single values, sets and arrays, which each run then gives.
    pub fn load(&self, inputs: &Inputs) -> Result<Problem> {
        Problem::new(&self.spec, inputs, &self.compiled)
    }

    /// How many times the runs of this spec have had to compile.
    pub fn compilations(&self) -> usize {
        self.compiled.misses()
    }

    /// Derives the algorithm without running it. With no inputs, it derives what holds for all data.
    pub fn derive(&self, inputs: &Inputs, options: &Options) -> Result<Explanation> {
        let unknown = inputs.is_empty() && self.spec.givens.iter().any(|given| given.default.is_none());
        let data = if unknown { Data::unknown(&self.spec.signature) } else { inputs.load(&self.spec)? };
        pipeline::explain(&self.spec, data, options).map_err(|error| error.in_source(&self.spec.source))
    }

    /// Writes a Rust crate to `folder` that solves this spec for any data. The `sample` may be empty;
    /// it only decides which data the crate is fastest on.
    pub fn emit(&self, sample: &Inputs, folder: impl AsRef<Path>) -> Result<()> {
        let sample = (!sample.is_empty()).then(|| sample.load(&self.spec)).transpose()?;
        crate::emit::emit(&self.spec, sample.as_ref(), folder.as_ref())
            .map_err(|error| error.in_source(&self.spec.source))
    }

    /// Judges a solution, which is JSON: the `solution` of an answer, or the whole answer. Errors
    /// call it `name`.
    pub fn check(&self, inputs: &Inputs, name: &str, solution: &str) -> Result<Verdict> {
        answer::check(&self.spec, &inputs.load(&self.spec)?, &Source::new(name, solution.to_owned()))
            .map(|checked| checked.verdict)
    }

    /// Judges the solution in a file: JSON, or rows as [`Answer::write`] writes them.
    pub fn check_file(&self, inputs: &Inputs, path: impl AsRef<Path>) -> Result<Verdict> {
        self.check_file_noting(inputs, path.as_ref(), &mut |_| ()).map(|checked| checked.verdict)
    }

    /// The same, and `tell` gets what the readers of the data guessed or left out.
    pub(crate) fn check_file_noting(
        &self,
        inputs: &Inputs,
        path: &Path,
        tell: &mut dyn FnMut(&[String]),
    ) -> Result<Checked> {
        let data = inputs.load(&self.spec)?;
        tell(&data.notes);
        answer::check_file(&self.spec, &data, path)
    }
}
