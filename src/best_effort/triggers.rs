//! A *trigger* of a property is a few reads or applications that together have all its variables.

use crate::fragment::Property;
use crate::logic::{Args, Op, TermId, Terms};

const MAX_TRIGGERS: usize = 4;

pub(super) fn is_application(terms: &Terms, term: TermId) -> bool {
    matches!(terms.op(term), Op::Apply(_) | Op::Read) && !terms.args(term).is_empty()
}

/// The reads and applications in `property` that have some of its variables, and no others; arguments first.
pub(super) fn applications(terms: &Terms, property: &Property) -> Vec<TermId> {
    let mut found = terms.subterms(&[property.body], |term| !terms.is_ground(term));
    found.retain(|&term| {
        is_application(terms, term) && terms.free_variables(term).iter().all(|it| property.variables.contains(it))
    });
    found
}

/// The patterns that the user gave, as far as they are triggers, or else inferred ones.
pub(super) fn of(terms: &Terms, property: &Property) -> Vec<Args> {
    let mut given = terms.patterns(&property.variables);
    given.retain(|parts| {
        let variables = || parts.iter().flat_map(|&part| terms.free_variables(part));
        parts.iter().all(|&part| is_application(terms, part))
            && variables().all(|variable| property.variables.contains(variable))
            && property.variables.iter().all(|variable| variables().any(|it| it == variable))
    });
    if given.is_empty() { infer(terms, property) } else { given }
}

/// The smallest single patterns that have all the variables, or else a list of patterns that together do.
fn infer(terms: &Terms, property: &Property) -> Vec<Args> {
    let patterns = applications(terms, property);
    let is_whole = |term: &TermId| terms.free_variables(*term).len() == property.variables.len();
    let singles: Vec<Args> =
        patterns.iter().copied().filter(is_whole).take(MAX_TRIGGERS).map(|it| Args::from_slice(&[it])).collect();
    if !singles.is_empty() {
        return singles;
    }
    let (mut trigger, mut missing) = (Args::new(), property.variables.to_vec());
    while !missing.is_empty() {
        let gain = |term: &TermId| terms.free_variables(*term).iter().filter(|it| missing.contains(it)).count();
        let Some(best) = patterns.iter().copied().rev().max_by_key(gain).filter(|best| gain(best) > 0) else {
            return Vec::new();
        };
        missing.retain(|variable| !terms.free_variables(best).contains(variable));
        trigger.push(best);
    }
    trigger.reverse();
    vec![trigger]
}
