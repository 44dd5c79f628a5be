//! The free variables of each term, as interned sets. Nearly all terms share the empty one.

use rustc_hash::FxHashMap;

use super::{Args, Op, TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct VariableSet(u32);

const EMPTY: VariableSet = VariableSet(0);

#[derive(Clone, Debug)]
pub(super) struct VariableSets {
    members: Vec<Args>,
    ids: FxHashMap<Args, VariableSet>,
}

impl Default for VariableSets {
    fn default() -> Self {
        Self { members: vec![Args::new()], ids: FxHashMap::default() }
    }
}

impl VariableSets {
    fn intern(&mut self, mut members: Args) -> VariableSet {
        if members.is_empty() {
            return EMPTY;
        }
        members.sort_unstable();
        members.dedup();
        *self.ids.entry(members).or_insert_with_key(|members| {
            self.members.push(members.clone());
            VariableSet(self.members.len() as u32 - 1)
        })
    }
}

impl Terms {
    /// In ascending order.
    #[inline]
    pub(crate) fn free_variables(&self, term: TermId) -> &[TermId] {
        &self.variable_sets.members[self.free_set(term).0 as usize]
    }

    /// Whether no variable is free in `term`.
    #[inline]
    pub(crate) fn is_ground(&self, term: TermId) -> bool {
        self.free_set(term) == EMPTY
    }

    #[inline]
    pub(crate) fn is_variable(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Variable(_))
    }

    pub(crate) fn is_binder(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Forall | Op::Exists | Op::Lambda)
    }

    /// The free variables of the term `id` that is about to be added.
    pub(super) fn free_in_new(&mut self, id: TermId, op: Op, args: &[TermId]) -> VariableSet {
        let members = match op {
            Op::Variable(_) => Args::from_slice(&[id]),
            Op::Forall | Op::Exists | Op::Lambda => {
                let (bound, body) = args.split_at(args.len() - 1);
                self.free_variables(body[0]).iter().copied().filter(|variable| !bound.contains(variable)).collect()
            }
            _ => {
                let mut sets = args.iter().map(|&arg| self.free_set(arg)).filter(|&set| set != EMPTY);
                let first = sets.next().unwrap_or(EMPTY);
                if sets.all(|set| set == first) {
                    return first;
                }
                args.iter().flat_map(|&arg| self.free_variables(arg)).copied().collect()
            }
        };
        self.variable_sets.intern(members)
    }
}
