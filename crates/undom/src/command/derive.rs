//! `undom derive`, and its options.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{Explanation, Options, Spec};
use clap::Args;
use clap::builder::PossibleValuesParser;

use super::arguments::{Problem, Tuning, page, seconds};
use super::{FAILED_CHECK, Failure, SUCCESS, print, save};

#[derive(Args)]
pub(super) struct Derive {
    #[command(flatten)]
    problem: Problem,
    /// Print one stage of the pipeline instead.
    #[arg(long, value_name = "STAGE", value_parser = PossibleValuesParser::new(Explanation::stages()))]
    show: Option<String>,
    /// Write the spec and its derivations as a web page.
    #[arg(long, value_name = "FILE.html", value_parser = page)]
    report: Option<PathBuf>,
    /// Write each obligation of the proofs to this folder, as SMT-LIB.
    #[arg(long, value_name = "DIR")]
    smt: Option<PathBuf>,
    /// Have Z3 and cvc5 check the obligations, and print what they say instead.
    #[arg(long, conflicts_with = "show")]
    verify: bool,
    /// How long a solver may take over one obligation.
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", requires = "verify")]
    time_limit: Duration,
    #[command(flatten)]
    tuning: Tuning,
}

impl Derive {
    pub fn run(self) -> Result<u8, Failure> {
        let Derive { mut problem, show, report, smt, verify, time_limit, tuning } = self;
        let other = problem.take_second_spec();
        if other.is_some() && (show.is_some() || report.is_some() || smt.is_some() || verify) {
            return Err(Failure::Usage("`--show`, `--report`, `--smt` and `--verify` take one spec"));
        }
        let explanation = match problem.dypdl()? {
            Some((model, _)) => model.derive(&tuning.options()?)?,
            None => problem.spec()?.derive(&problem.inputs()?, &tuning.options()?)?,
        };
        super::tell(explanation.reading_notes());
        report.iter().try_for_each(|path| save(path, &explanation.html()))?;
        smt.iter().try_for_each(|folder| export(&explanation, folder))?;
        match (other, show) {
            // A schema that suits one spec seldom suits another, so the options are the first one's.
            (Some(other), _) => {
                let other = Spec::read(other)?.derive(&problem.inputs()?, &Options::new())?;
                print(&explanation.compare(&other), problem.json)?;
            }
            (_, Some(stage)) => print(&explanation.stage(&stage)?, problem.json)?,
            _ if verify => {
                let verification = explanation.verify(time_limit)?;
                print(&verification, problem.json)?;
                if !verification.passed() {
                    return Ok(FAILED_CHECK);
                }
            }
            _ => print(&explanation, problem.json)?,
        }
        Ok(SUCCESS)
    }
}

fn export(explanation: &Explanation, folder: &Path) -> Result<(), Failure> {
    let failed = |cause| Failure::Output(io::Error::other(format!("{}: {cause}", folder.display())));
    std::fs::create_dir_all(folder).map_err(failed)?;
    explanation.obligations().iter().try_for_each(|(name, script)| save(&folder.join(name), script))
}
