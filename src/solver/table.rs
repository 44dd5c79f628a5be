//! Vectors that only one kind of id can index.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use crate::logic::TermId;

pub(super) trait Id: Copy {
    fn index(self) -> usize;
}

impl Id for TermId {
    #[inline]
    fn index(self) -> usize {
        TermId::index(self)
    }
}

/// Declares a 32-bit id, which a [`Table`] hands out.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(in crate::solver) struct $name(u32);

        impl $crate::solver::table::Id for $name {
            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }
    };
}
pub(super) use id;

#[derive(Clone, Debug)]
pub(super) struct Table<I, T>(Vec<T>, PhantomData<I>);

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<I: Id, T> Table<I, T> {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn get(&self, id: I) -> Option<&T> {
        self.0.get(id.index())
    }

    /// The entry of `id`, after padding the table with defaults up to it.
    #[inline]
    pub(super) fn entry(&mut self, id: I) -> &mut T
    where
        T: Default,
    {
        if id.index() >= self.0.len() {
            self.0.resize_with(id.index() + 1, T::default);
        }
        &mut self[id]
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }
}

impl<I: Id, T: Copy> Table<I, Option<T>> {
    #[inline]
    pub(super) fn lookup(&self, id: I) -> Option<T> {
        self.get(id).copied().flatten()
    }
}

impl<I: Id + From<usize>, T> Table<I, T> {
    pub(super) fn next_id(&self) -> I {
        self.0.len().into()
    }

    pub(super) fn push(&mut self, value: T) -> I {
        self.0.push(value);
        (self.0.len() - 1).into()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = I> + use<I, T> {
        (0..self.0.len()).map(I::from)
    }
}

impl<I, T> FromIterator<T> for Table<I, T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        Self(values.into_iter().collect(), PhantomData)
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}
