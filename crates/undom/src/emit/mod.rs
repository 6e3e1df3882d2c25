//! The Rust back end: prints kernels, and all that they need around them, as a crate.
//!
//! The kernels are derived on symbolic data (see [`crate::data::Staging`]), so they hold for any
//! data that passes the checks of their tables. `support/` is what the printed code calls. It is
//! compiled as the example `emit-support`, and an emitted crate gets the parts of it that it uses.

mod abreast;
mod aggregates;
mod check;
mod copied;
mod expressions;
mod given;
mod greedy;
mod magnitudes;
mod names;
mod package;
mod padded;
mod printer;
mod prune;
mod search;
mod space;
mod statements;
mod tables;
mod variants;
mod widths;

use std::path::Path;

use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::plan::Algorithm;
use crate::refine;
use crate::spec::Specification;
use crate::term::Type;
use printer::{Printer, comment};
use variants::Variant;

/// A file of the crate: its path there, and its text.
type File = (String, String);

pub(crate) fn emit(spec: &Specification, sample: Option<&Data>, folder: &Path) -> Result<()> {
    if let Some(later) = spec.later_costs.first() {
        let error = Error::at(later.cost.span, "a crate has one cost, as it cannot know how large this one may get");
        return Err(error.hint("weigh the costs into one, as in `minimize 1000 * a + b` where `b` stays below 1000"));
    }
    // Guidance only speeds a search up, and what it claims may hold of some data alone.
    let spec = &Specification { guidance: Vec::new(), stated: Vec::new(), ..spec.clone() };
    let (mut files, mut modules) = (Vec::new(), Vec::new());
    let mut add = |variant: Variant| {
        let name = package::module_name(modules.len());
        modules.push((name.clone(), variant.plan.schema()));
        module(spec, variant, &name, &mut files)
    };
    let mut may_be_unmet = true;
    for variant in variants::hopeful(spec, sample)? {
        may_be_unmet = add(variant)?;
    }
    if may_be_unmet {
        variants::plain(spec)?.into_iter().try_for_each(|variant| add(variant).map(drop))?;
    }
    let data = Data::symbolic(&spec.signature, false, 0);
    files.push(("src/data.rs".into(), given::file(spec, &data)?));
    files.push(("src/check.rs".into(), check::file(spec, &data)?));
    package::write(spec, &modules, files, folder)
        .map_err(|cause| Error::new(format!("cannot write the crate to {}: {cause}", folder.display())))
}

/// Adds the files of one algorithm, and says whether some data may fail to bear out its facts.
fn module(spec: &Specification, variant: Variant, name: &str, files: &mut Vec<File>) -> Result<bool> {
    let Variant { mut data, plan, rules } = variant;
    let mut head = String::new();
    for fact in plan.facts() {
        head += &comment(&format!("[{}] {}", fact.rule.name(), fact.statement));
    }
    let (code, tables) = match &plan.algorithm {
        Algorithm::Greedy(strategy) => {
            let kernel = refine::greedy::refine(strategy, &mut data, rules);
            kernel.kernel.check_types(&data.signature)?;
            let mut printer = Printer::new(spec, &data, kernel.kernel.ranges.clone());
            head = format!("{}//\n{head}", comment(&strategy.summary));
            let code = greedy::file(&mut printer, strategy, &kernel);
            (code, tables::file(printer)?)
        }
        Algorithm::Search(general) => {
            let cost = Some(general.derivation.theory.objective()).filter(|cost| cost.ty == Type::Real);
            let margin = cost.and_then(|cost| general.derivation.margin(&data, &[&cost]));
            let tolerance = margin.and_then(|margin| data.tabulate("tolerance", &margin, &[]));
            let kernel = general.kernel(&mut data, rules);
            kernel.check_types(&data.signature)?;
            let mut printer = Printer::new(spec, &data, kernel.ranges.clone());
            head = format!("{}//\n{head}", comment(search::summary(general.schema)));
            // Only an algorithm that may give up has one to fall back on.
            printer.magnitudes = data.is_staged().then(Default::default);
            let [code, space] = search::files(&mut printer, general, &kernel, tolerance);
            files.push((format!("src/{name}/space.rs"), space));
            (code, tables::file(printer)?)
        }
    };
    let may_be_unmet = tables.may_be_unmet || magnitudes::may_give_up(&code);
    files.push((format!("src/{name}.rs"), format!("{head}\n{code}")));
    files.push((format!("src/{name}/tables.rs"), tables.code));
    Ok(may_be_unmet)
}
