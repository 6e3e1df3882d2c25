//! Files of small cases. Each begins with a line `--- name`, and holds a spec, and then perhaps a
//! line `data:` and JSON. What is expected stands in comments.

use undom::{Answer, Error, Inputs, Options, Spec};

use crate::{files, read};

pub struct Case {
    pub name: String,
    pub spec: String,
    pub data: String,
}

pub fn all(folder: &str) -> Vec<Case> {
    let mut cases = Vec::new();
    for file in files(&format!("crates/undom/tests/corpus/{folder}"), "txt") {
        for case in read(&file).split("\n--- ").skip(1) {
            let (name, text) = case.split_once('\n').expect("a spec under the name");
            cases.push(Case::new(&format!("{}: {name}", file.file_name().unwrap().display()), text));
        }
    }
    cases
}

impl Case {
    pub fn new(name: &str, text: &str) -> Case {
        let (spec, data) = text.split_once("\ndata:\n").unwrap_or((text, "{}"));
        Case { name: name.to_owned(), spec: spec.to_owned(), data: data.to_owned() }
    }

    /// Errors call the two parts `spec` and `data`.
    pub fn solve(&self, options: &Options) -> Result<Answer, Error> {
        let json: Vec<_> = self.data.lines().map(|line| line.split(" # ").next().unwrap_or(line)).collect();
        Spec::parse("spec", &self.spec)?.solve(&Inputs::new().json("data", json.join("\n")), options)
    }

    /// The configurations that do not give the first line of output that `# answer:` states.
    pub fn wrong_answers(&self) -> Vec<String> {
        let expected = self.spec.lines().find_map(|line| line.strip_prefix("# answer: "));
        let expected = expected.unwrap_or_else(|| panic!("{} states no answer", self.name));
        let wrong = |(name, options): (&str, Options)| {
            let found = match self.solve(&options) {
                Ok(answer) => answer.to_string().lines().next().unwrap_or_default().to_owned(),
                Err(error) if is_unproved(name, &error) => return None,
                Err(error) => format!("error: {}", error.message()),
            };
            (found != expected).then(|| format!("{} ({name}): expected `{expected}`, found `{found}`", self.name))
        };
        // Enumeration cannot finish with walks, nor with the cycles of a theory.
        let endless = self.spec.contains("walk in") || self.spec.contains("# endless");
        // Nor can any search, if only the rule that a `# needs:` line names ends the walks.
        let needed = self.spec.lines().find_map(|line| line.strip_prefix("# needs: "));
        let can_end = |name: &str| (!endless || name != "enumeration") && Some(name) != needed;
        configurations().filter(|(name, _)| can_end(name)).filter_map(wrong).collect()
    }
}

/// The default, each schema, and each rule turned off.
pub fn configurations() -> impl Iterator<Item = (&'static str, Options)> {
    // Local search alone proves nothing.
    let schemas =
        Options::schemas().filter(|&name| name != "local").map(|name| (name, Options::new().schema(name).unwrap()));
    // The rules of branching come last. So small a case never gets to them but by its schema.
    let rules = Options::rules().map(|(name, _)| name).take_while(|&name| name != "propagation");
    let rules = rules.map(|name| (name, Options::new().without(name).unwrap()));
    [("default", Options::new())].into_iter().chain(schemas).chain(rules)
}

/// Reports all the complaints at once.
pub fn assert_none(complaints: impl IntoIterator<Item = String>) {
    let complaints: Vec<_> = complaints.into_iter().collect();
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

/// Whether a schema was asked for on a problem that it is not proved for.
pub fn is_unproved(configuration: &str, error: &Error) -> bool {
    Options::schemas().any(|schema| schema == configuration)
        && ["schema is not proved", "no model that branching"].iter().any(|why| error.message().contains(why))
}
