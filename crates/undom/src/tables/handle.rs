//! The results of builders, and the calls that make them.

use std::sync::Arc;

use crate::data::{Data, Input, Step};
use crate::numeric::sums::Total;

/// What a step gives: the value, or the variable that will hold it in an emitted program.
pub(crate) enum Handle<T> {
    Built(Arc<T>),
    Planned(Arc<str>),
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        match self {
            Handle::Built(value) => Handle::Built(value.clone()),
            Handle::Planned(name) => Handle::Planned(name.clone()),
        }
    }
}

impl<T> Handle<T> {
    pub fn of(value: T) -> Handle<T> {
        Handle::Built(Arc::new(value))
    }

    /// The value, for the stages that run only with data.
    pub fn built(&self) -> Option<&Arc<T>> {
        if let Handle::Built(value) = self { Some(value) } else { None }
    }
}

/// Calls a function of `crate::numeric` on handles, as in `call!(data, sums::to_come(&steps, total))`.
///
/// With `or "premise"` the function gives an `Option`, and so does the call. An emitted program
/// falls back on a plainer search when its data fails that premise.
macro_rules! call {
    ($data:expr, $($path:ident)::+($($argument:expr),* $(,)?)) => {
        if $data.is_symbolic() {
            let arguments = [$($crate::tables::Argument::code(&$argument)),*];
            $data.plan_call(&[$(stringify!($path)),+], &arguments)
        } else {
            $crate::tables::Handle::of($crate::numeric::$($path)::+($($crate::tables::Argument::value(&$argument)),*))
        }
    };
    ($data:expr, $($path:ident)::+($($argument:expr),* $(,)?), or $premise:literal) => {{
        let result = $crate::tables::call!($data, $($path)::+($($argument),*));
        $data.need(result, $premise)
    }};
}
pub(crate) use call;

/// What can be passed in a [`call!`].
pub(crate) trait Argument {
    type Value<'a>
    where
        Self: 'a;

    fn value(&self) -> Self::Value<'_>;

    /// The same, as an emitted program writes it.
    fn code(&self) -> String;
}

impl<T> Argument for &Handle<T> {
    type Value<'a>
        = &'a T
    where
        Self: 'a;

    fn value(&self) -> &T {
        self.built().expect("with data, every step has been done")
    }

    fn code(&self) -> String {
        format!("&{}", self.name())
    }
}

impl<T: Copy + 'static> Argument for Handle<T> {
    type Value<'a> = T;

    fn value(&self) -> T {
        **self.built().expect("with data, every step has been done")
    }

    fn code(&self) -> String {
        self.name().to_owned()
    }
}

macro_rules! constants {
    ($($type:ty: $prefix:literal),*) => {$(
        impl Argument for $type {
            type Value<'a> = $type;

            fn value(&self) -> $type {
                *self
            }

            fn code(&self) -> String {
                format!("{}{self:?}", $prefix)
            }
        }
    )*};
}

constants!(bool: "", usize: "", i64: "", Total: "numeric::sums::Total::");

/// Tells a long builder when a limit has been reached. An emitted program builds its tables whole.
pub(crate) struct Interrupted(Box<dyn Fn() -> bool>);

impl Argument for Interrupted {
    type Value<'a> = &'a dyn Fn() -> bool;

    fn value(&self) -> &dyn Fn() -> bool {
        &*self.0
    }

    fn code(&self) -> String {
        "&|| false".to_owned()
    }
}

impl<T> Handle<T> {
    pub(super) fn name(&self) -> &str {
        match self {
            Handle::Planned(name) => name,
            Handle::Built(_) => unreachable!("without data, no step is done"),
        }
    }
}

impl Data {
    pub fn interrupted(&self) -> Interrupted {
        let interrupt = self.interrupt.clone();
        Interrupted(Box::new(move || interrupt.as_ref().is_some_and(|limits| limits.0.must_stop())))
    }

    /// A variable for what this code gives, which is computed only if some table needs it.
    pub(super) fn plan<T>(&mut self, name: &str, code: &str, inputs: Vec<Input>) -> Handle<T> {
        let steps = &mut self.staging().steps;
        let name = format!("{name}_{}", steps.len());
        steps.push(Step::Let(name.clone(), code.to_owned(), inputs));
        Handle::Planned(name.into())
    }

    /// The half of [`call!`] that plans.
    pub fn plan_call<T>(&mut self, path: &[&str], arguments: &[String]) -> Handle<T> {
        let name = path.iter().rfind(|&&part| part != "new").expect("a path").to_lowercase();
        self.plan(&name, &format!("numeric::{}({})", path.join("::"), arguments.join(", ")), Vec::new())
    }

    /// What a builder gave, if it could.
    pub fn need<T>(&mut self, result: Handle<Option<T>>, premise: &'static str) -> Option<Handle<T>> {
        match result {
            Handle::Built(value) => Arc::into_inner(value).expect("a result that is not yet shared").map(Handle::of),
            Handle::Planned(name) => {
                let Some(Step::Let(_, code, _)) = self.staging().steps.last_mut() else { unreachable!("just planned") };
                *code = format!("fact({code}, {premise:?})?");
                Some(Handle::Planned(name))
            }
        }
    }

    /// Whether a premise holds. An emitted program checks it when it loads its data.
    pub fn hope(&mut self, holds: Handle<bool>, premise: &'static str) -> bool {
        if let Handle::Planned(name) = &holds {
            self.stage(&format!("require({name}, {premise:?})?;"), Vec::new());
        }
        holds.built().is_none_or(|holds| **holds)
    }

    /// An answer that may be either way: with no data it is `otherwise`, which must be sound for all data.
    pub fn known_or(&self, answer: Handle<bool>, otherwise: bool) -> bool {
        answer.built().map_or(otherwise, |answer| **answer)
    }

    /// Whether something that is sound in any case may be of use. With no data, it may.
    pub fn is_worthwhile(&self, helps: Handle<bool>) -> bool {
        !self.known || self.known_or(helps, true)
    }
}
