//! The parts of all the user's files, and finding the one that is meant.

use std::path::Path;
use std::rc::Rc;

use super::choices::Choices;
use super::formats::{self, Text};
use super::headings::{folded, listed};
use super::inputs::Part;
use super::origin::{Bundle, Field, Kind, Naming, Shared};
use super::reading::Reading;
use super::stream::Stream;
use super::{clock, json, numbers};
use crate::diagnostic::{Error, Result};
use crate::labels::composed;
use crate::spec::{Given, GivenKind, Specification};
use crate::term::{Dom, Type};

struct Offer<'a> {
    bundle: Rc<Bundle<'a>>,
    file: Rc<str>,
    /// The `given` in `given=FILE`.
    owner: Option<&'a str>,
}

/// What is sought: a `given`, or a column of one as an array of its own.
#[derive(Clone, Copy)]
pub(super) struct Sought<'a> {
    pub given: &'a str,
    pub column: Option<&'a str>,
    pub chosen: Option<&'a str>,
    pub kind: Kind<'a>,
}

pub(super) struct Offers<'a> {
    spec: &'a Specification,
    choices: &'a Choices,
    offers: Vec<Offer<'a>>,
    /// Each part that is in use, and whether that was a guess.
    taken: Vec<(Shared<'a>, Option<String>)>,
}

/// Whether `given=text` names a file.
fn is_path(spec: &Specification, given: &Given, text: &str) -> bool {
    let path = Path::new(text);
    let is_value = |text: &str| numbers::is_number(text) || clock::is_time(text);
    match given.kind {
        GivenKind::Value(id)
            if let table = spec.signature.table(id)
                && table.dims.is_empty() =>
        {
            table.ty != Type::Row(Dom::TEXT) && formats::is_known(path) && path.is_file()
        }
        _ => path.exists() || !(text.starts_with(['[', '{']) || text.split(',').all(is_value)),
    }
}

impl<'a> Offers<'a> {
    pub fn open(
        spec: &'a Specification,
        parts: &'a [Part],
        choices: &'a Choices,
        reading: &'a Reading<'a>,
    ) -> Result<Self> {
        let names = || spec.givens.iter().map(|given| given.name.as_str());
        let given = |name: &str| {
            spec.givens.iter().find(|given| composed(&given.name) == composed(name)).ok_or_else(|| {
                Error::new(format!("{} has no `given {name}`", spec.source.name))
                    .suggest(name, names())
                    .hint(format!("it is given: {}", listed(names())))
            })
        };
        // A file is opened once however often it is named, as a pipe can be read only once.
        let mut opened: Vec<(&Path, Rc<Bundle>, Rc<str>)> = Vec::new();
        let mut open = |path: &'a Path| {
            if let Some((_, bundle, file)) = opened.iter().find(|(known, ..)| *known == path) {
                return Ok((bundle.clone(), file.clone()));
            }
            let stream = Stream::open(path, reading)?;
            let bundle = Rc::new(formats::open(path, &stream)?);
            opened.push((path, bundle.clone(), stream.name.clone()));
            Ok::<_, Error>((bundle, stream.name))
        };
        let mut offers = Vec::new();
        for part in parts {
            let (owner, (bundle, file)) = match part {
                Part::Json(source) => {
                    let bundle = Text::bundle(source, json::document(source)?, "", reading)?;
                    (None, (Rc::new(bundle), Rc::from(&*source.name)))
                }
                Part::File(name, path) => (name.as_deref().map(given).transpose()?, open(path)?),
                Part::Value(name, text) => match given(name)? {
                    given if is_path(spec, given, text) => (Some(given), open(Path::new(text))?),
                    given => {
                        let single =
                            matches!(given.kind, GivenKind::Value(id) if spec.signature.table(id).dims.is_empty());
                        let entries = vec![(given.name.clone(), Text::argument(name, text, single, reading)?)];
                        (Some(given), (Rc::new(Bundle::new(entries, Naming::Chosen)), "the command line".into()))
                    }
                },
            };
            offers.push(Offer { bundle, file, owner: owner.map(|given| given.name.as_str()) });
        }
        Ok(Offers { spec, choices, offers, taken: Vec::new() })
    }

    fn entry(&self, offer: &Offer<'a>, name: &str) -> Result<Option<Shared<'a>>> {
        let entries = &offer.bundle.entries;
        let mut hits: Vec<_> = entries.iter().filter(|(key, _)| key == name).collect();
        if hits.is_empty() {
            let (fold, free) = (folded(name), |key: &str| self.spec.givens.iter().all(|given| given.name != key));
            hits.extend(entries.iter().filter(|(key, _)| !key.is_empty() && folded(key) == fold && free(key)));
        }
        match hits[..] {
            [(one, _), (other, _), ..] => {
                Err(Error::new(format!("{} has `{name}` twice: as {}", offer.file, listed([one, other]))))
            }
            _ => Ok(hits.first().map(|(_, origin)| origin.clone())),
        }
    }

    fn has_header(&self, origin: &Shared, sought: Sought) -> bool {
        let given = self.spec.givens.iter().find(|given| given.name == sought.given && sought.column.is_none());
        given
            .and_then(|given| self.choices.request(self.spec, given))
            .is_some_and(|request| origin.has_header(&request))
    }

    /// The part that has the right name, or that the user named a file for. The last one counts.
    pub fn named(&mut self, sought: Sought) -> Result<Option<Shared<'a>>> {
        let name = sought.chosen.or(sought.column).unwrap_or(sought.given);
        for offer in self.offers.iter().rev().filter(|offer| offer.owner.is_none_or(|owner| owner == sought.given)) {
            let meant = offer.owner.is_some() && sought.column.is_none();
            let mut found = self.entry(offer, name)?;
            if found.is_none() && meant {
                found = offer.field(name, sought.kind).cloned();
            }
            if found.is_none() && meant && sought.chosen.is_none() {
                let mut suited: Vec<_> =
                    offer.bundle.entries.iter().filter(|(_, origin)| origin.suits(sought.kind)).collect();
                if suited.len() > 1 {
                    suited.retain(|(_, origin)| self.has_header(origin, sought));
                }
                found = match (&suited[..], &offer.bundle.entries[..]) {
                    ([(_, only)], _) => Some(only.clone()),
                    // It says best why it does not suit.
                    (_, [(_, only)]) if offer.bundle.naming == Naming::Single => Some(only.clone()),
                    _ => None,
                };
            }
            match found {
                // Having counted a table's rows, it may still name the first of them.
                Some(origin) if meant && offer.bundle.naming == Naming::Fixed && matches!(sought.kind, Kind::Table) => {
                    return Ok(Some(origin));
                }
                Some(origin) => {
                    self.taken.push((origin.clone(), None));
                    return Ok(Some(origin));
                }
                // The file may still hold the table's columns, or an array that it indexes.
                None if meant && matches!(sought.kind, Kind::Table) && sought.chosen.is_none() => break,
                None if meant => {
                    return Err(Error::new(format!("nothing in {} is called `{name}`", offer.file))
                        .hint(offer.contents())
                        .hint(format!("`--column {}=NAME` says which one it is", sought.given)));
                }
                None => {}
            }
        }
        Ok(None)
    }

    /// The one part that suits, among those whose names the user did not choose.
    pub fn guess(&mut self, sought: Sought) -> Result<Option<Shared<'a>>> {
        let open = |offer: &Offer, (name, origin): &(String, Shared)| match offer.bundle.naming {
            Naming::Chosen if offer.owner.is_some() => false,
            // A JSON object may itself be a graph.
            Naming::Chosen => name.is_empty() && matches!(sought.kind, Kind::Graph) || self.has_header(origin, sought),
            Naming::Single => offer.owner.is_none() && sought.column.is_none(),
            Naming::Fixed => !matches!(sought.kind, Kind::Table),
        };
        let mut suited: Vec<&Shared> = Vec::new();
        let entries =
            self.offers.iter().flat_map(|offer| offer.bundle.entries.iter().filter(|entry| open(offer, entry)));
        for (_, origin) in entries {
            let named = self.taken.iter().any(|(taken, guess)| Rc::ptr_eq(taken, origin) && guess.is_none());
            if origin.suits(sought.kind) && !named && !suited.iter().any(|known| Rc::ptr_eq(known, origin)) {
                suited.push(origin);
            }
        }
        let name = sought.column.unwrap_or(sought.given);
        let doubt = |message: String| Err(Error::new(message).hint(format!("write `{}=...`", sought.given)));
        let origin = match suited[..] {
            _ if sought.chosen.is_some() => return Ok(None),
            [] => return Ok(None),
            [only] => only.clone(),
            [one, other, ..] => return doubt(format!("`{name}` could be {} or {}", one.name(), other.name())),
        };
        if let Some((_, Some(other))) = self.taken.iter().find(|(taken, _)| Rc::ptr_eq(taken, &origin)) {
            return doubt(format!("{} could be `{other}` or `{name}`", origin.name()));
        }
        self.taken.push((origin.clone(), Some(name.to_owned())));
        Ok(Some(origin))
    }

    /// The field that has the right name and shape. The last one counts.
    pub fn field(&mut self, sought: Sought) -> Option<Shared<'a>> {
        let name = sought.chosen.or(sought.column).unwrap_or(sought.given);
        let origin = self.offers.iter().rev().find_map(|offer| offer.field(name, sought.kind))?.clone();
        self.taken.push((origin.clone(), None));
        Some(origin)
    }

    fn is_taken(&self, origin: &Shared<'a>) -> bool {
        self.taken.iter().any(|(taken, _)| Rc::ptr_eq(taken, origin))
    }

    fn is_used(&self, field: &Field<'a>) -> bool {
        field.contents.as_ref().is_some_and(|(_, origin)| self.is_taken(origin))
    }

    /// Tells of the fields that the spec leaves out, since its problem may not be the file's.
    pub fn note_unused_fields(&self, reading: &Reading) {
        for Offer { bundle, file, .. } in &self.offers {
            let unused = bundle.fields.iter().filter(|field| field.matters && !self.is_used(field));
            let names = listed(unused.map(|field| &field.names[0]));
            if !names.is_empty() {
                reading.note(format!("these fields of {file} are not used: {names}"));
            }
        }
    }

    /// What the files hold, for an error that says that something is not there.
    pub fn contents(&self, given: &str) -> impl Iterator<Item = String> {
        let relevant = move |offer: &&Offer| offer.owner.is_none_or(|owner| owner == given);
        self.offers.iter().filter(relevant).filter(|offer| offer.bundle.naming != Naming::Single).map(Offer::contents)
    }

    /// Refuses a file that would be ignored without a word.
    pub fn all_used(&self) -> Result<()> {
        let used = |(name, origin): &(String, Shared<'a>)| {
            let overruled = self.spec.givens.iter().any(|given| given.name == *name);
            overruled || self.is_taken(origin)
        };
        let serves = |Offer { bundle, .. }: &Offer<'a>| {
            bundle.entries.iter().any(used) || bundle.fields.iter().any(|field| self.is_used(field))
        };
        let bare = |offer: &&Offer| offer.owner.is_none() && offer.bundle.naming != Naming::Chosen;
        match self.offers.iter().filter(bare).find(|offer| !serves(offer)) {
            Some(Offer { file, .. }) => Err(Error::new(format!("no `given` that lacks data suits {file}"))
                .hint(format!("to say what it is for, write `NAME={file}`"))),
            None => Ok(()),
        }
    }
}

impl<'a> Offer<'a> {
    fn field(&self, name: &str, kind: Kind) -> Option<&Shared<'a>> {
        self.bundle.fields.iter().find_map(|field| field.answer(name, kind))
    }

    fn contents(&self) -> String {
        let keys = self.bundle.entries.iter().map(|(name, _)| name);
        let fields = self.bundle.fields.iter().filter(|field| field.contents.is_some()).map(|field| &field.names[0]);
        let fields = fields.filter(|name| keys.clone().all(|key| key != *name));
        let names = keys.clone().chain(fields).filter(|name| !name.is_empty());
        match listed(names) {
            names if names.is_empty() => format!("{} is empty", self.file),
            names => format!("the keys in {} are: {names}", self.file),
        }
    }
}
