//! An instance has new terms, which are reasons for further instances, and so on without end. So each term has a
//! *generation*, which is one more than that of the terms whose instance made it. Early generations go first, and those
//! beyond a horizon wait until the other strategies have had their turn.

use crate::decide::{Engine, Instance};
use crate::limits::Stopped;
use crate::logic::{TermId, Terms};

/// Where the horizon lies at first, and at most.
const FIRST_HORIZON: u32 = 4;
const LAST_HORIZON: u32 = 24;

pub(super) struct Generations {
    /// The terms from each index on have this generation, up to the next entry. The earliest have generation 0.
    starts: Vec<(usize, u32)>,
    /// The first generation that has to wait.
    pub(super) horizon: u32,
}

impl Generations {
    pub(super) fn new() -> Generations {
        Generations { starts: Vec::new(), horizon: FIRST_HORIZON }
    }

    /// Moves the horizon out, if it can be.
    pub(super) fn deepen(&mut self) {
        self.horizon = LAST_HORIZON.min(self.horizon + 1);
    }

    pub(super) fn of(&self, term: TermId) -> u32 {
        self.starts[..self.starts.partition_point(|start| start.0 <= term.index())].last().map_or(0, |start| start.1)
    }

    /// Each of `instances`, with the latest generation among its terms.
    pub(super) fn dated(&self, instances: Vec<Instance>) -> Vec<(Instance, u32)> {
        let latest = |instance: &Instance| instance.indices.iter().map(|&index| self.of(index)).max().unwrap_or(0);
        instances.into_iter().map(|instance| (latest(&instance), instance)).map(|(latest, it)| (it, latest)).collect()
    }

    /// Gives `engine` instances, each with the generation that it comes from. Returns whether any is new.
    pub(super) fn instantiate(
        &mut self,
        engine: &mut Engine,
        terms: &mut Terms,
        mut instances: Vec<(Instance, u32)>,
    ) -> Result<bool, Stopped> {
        instances.retain(|(instance, _)| !engine.has(instance));
        // The witnesses in all the instances are named afterwards, and so count as the latest.
        instances.sort_by_key(|instance| instance.1);
        for (instance, generation) in &instances {
            terms.check_size()?;
            self.starts.push((terms.count(), generation + 1));
            // The terms are made here to be dated. The engine then finds them in the store.
            engine.problem.formula(terms, instance);
        }
        engine.instantiate(terms, instances.into_iter().map(|instance| instance.0).collect())
    }
}
