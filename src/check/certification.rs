//! Certificates for the proofs of a source, and their check against a fresh reading of it.

use crate::certificate::{self, HEADER, Refusal};
use crate::certify::{Shortfall, refutation};
use crate::decide::Hints;
use crate::ir::{Module, Obligation, Query, Verdict};
use crate::limits::Deadline;

/// What became of the certificate of a proof.
#[derive(Debug)]
pub(crate) enum Certification {
    /// The checker has accepted this part of a certificate.
    Checked(String),
    Missing(Shortfall),
    /// That is a bug in apf.
    Refused(Refusal),
}

/// `query` is that of `obligation`, which is the module's problem with this `number`, and has just been refuted.
pub(super) fn certify(
    (module, obligation, number): (&Module, &Obligation, usize),
    query: &mut Query,
    hints: &Hints,
    deadline: &Deadline,
) -> Certification {
    match refutation(&mut query.terms, &query.formulas, hints, number, deadline) {
        Ok(text) => {
            let problem = |_| Query::new(module, obligation).map(|it| (it.terms, it.formulas));
            let checked = certificate::check(&format!("{HEADER}\n{text}"), problem, &Deadline::never());
            checked.map_or_else(Certification::Refused, |_| Certification::Checked(text))
        }
        Err(shortfall) => Certification::Missing(shortfall),
    }
}

/// Checks a whole certificate. Returns how many obligations it proves, and those that it should prove but does not.
pub(crate) fn recheck<'m>(
    module: &'m Module,
    text: &str,
    deadline: &Deadline,
) -> Result<(usize, Vec<&'m Obligation>), Refusal> {
    let problem = |number: usize| Query::new(module, module.obligations.get(number.checked_sub(1)?)?);
    let mut refuted = certificate::check(text, |number| problem(number).map(|it| (it.terms, it.formulas)), deadline)?;
    refuted.sort_unstable();
    refuted.dedup();
    let numbered =
        (1..).zip(&module.obligations).filter(|(_, it)| !matches!(it.expected, Verdict::Sat | Verdict::Invalid));
    let (proved, missing): (Vec<_>, Vec<_>) = numbered.partition(|(number, _)| refuted.binary_search(number).is_ok());
    Ok((proved.len(), missing.into_iter().map(|entry| entry.1).collect()))
}
