//! Names and sorts: trees to terms.

pub(crate) mod apf;
pub(crate) mod pi;
mod site;
pub(crate) mod smtlib;
pub(crate) mod value;

/// All of `items`, if none has an error. Unlike `collect`, it goes through them all, so that every error is reported.
fn every<T>(items: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.into_iter().collect::<Vec<_>>().into_iter().collect()
}
