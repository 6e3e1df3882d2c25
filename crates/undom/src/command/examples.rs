//! `undom examples`: the specs that come with the program, each with data.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::{Failure, print, save};
use crate::Error;

struct Example {
    name: &'static str,
    spec: &'static str,
    data: &'static str,
}

const EXAMPLES: &[Example] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

#[derive(Args)]
pub(super) struct Examples {
    /// The examples to write out, each as NAME.undom and NAME.json.
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// The folder to write to. With no NAME, it gets them all. [default: the current one]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

impl Example {
    fn named(name: &str) -> Result<&'static Example, Error> {
        EXAMPLES.iter().find(|example| example.name == name.trim_end_matches(".undom")).ok_or_else(|| {
            Error::new(format!("there is no example `{name}`"))
                .suggest(name, EXAMPLES.iter().map(|example| example.name))
                .hint("`undom examples` lists them")
        })
    }

    /// The comment on its first line.
    fn about(&self) -> &'static str {
        self.spec.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
    }

    fn files(&self, folder: &Path) -> [(PathBuf, &'static str); 2] {
        [("undom", self.spec), ("json", self.data)]
            .map(|(ending, text)| (folder.join(self.name).with_extension(ending), text))
    }
}

impl Examples {
    pub fn run(self) -> Result<(), Failure> {
        let chosen = match (&self.names[..], &self.output) {
            ([], None) => return self.list(),
            ([], Some(_)) => EXAMPLES.iter().collect(),
            (names, _) => names.iter().map(|name| Example::named(name)).collect::<Result<Vec<_>, _>>()?,
        };
        let folder = self.output.unwrap_or_default();
        let files: Vec<_> = chosen.iter().flat_map(|example| example.files(&folder)).collect();
        for (path, text) in &files {
            if fs::read(path).map_or_else(|cause| cause.kind() != ErrorKind::NotFound, |old| old != text.as_bytes()) {
                let error = Error::new(format!("{} is in the way, so nothing was written", path.display()));
                return Err(error.hint("`-o DIR` names another folder").into());
            }
        }
        let failed = |cause| Failure::Output(io::Error::other(format!("{}: {cause}", folder.display())));
        fs::create_dir_all(&folder).map_err(failed)?;
        files.iter().try_for_each(|(path, text)| save(path, text))?;
        let paths: Vec<_> = files.iter().map(|(path, _)| path.to_string_lossy()).collect();
        match self.json {
            true => print(&json!({"files": paths}), true),
            false => {
                print(&format!("Wrote {} files. Try:\n  undom solve {} {}\n", paths.len(), paths[0], paths[1]), false)
            }
        }
    }

    fn list(&self) -> Result<(), Failure> {
        if self.json {
            let all = EXAMPLES.iter().map(|example| json!({"name": example.name, "about": example.about()}));
            return print(&json!({"examples": all.collect::<Vec<_>>()}), true);
        }
        let width = EXAMPLES.iter().map(|example| example.name.len()).max().unwrap_or(0);
        let line = |example: &Example| format!("{:width$}  {}\n", example.name, example.about());
        let lines: String = EXAMPLES.iter().map(line).collect();
        print(&format!("{lines}\n`undom examples NAME` writes one out, with its data.\n"), false)
    }
}
