//! Naming witnesses. Afterwards every quantifier is universal, or depends on the variable of one that is.

use rustc_hash::FxHashMap;

use super::formula::is_guard;
use super::polarity::Polarity;
use super::rules;
use crate::limits::{Stopped, deep};
use crate::logic::{Args, Features, Op, Sort, TermId, Terms};

/// A quantifier is split into its cases if it has at most this many Boolean variables, or that many if the cases are in the
/// fragment.
const FEW_BOOLEANS: usize = 3;
const MAX_BOOLEANS: usize = 10;

#[derive(Debug, Default)]
pub(crate) struct Skolemiser {
    done: FxHashMap<(TermId, Polarity), TermId>,
    /// What the names of quantifiers with both polarities mean.
    definitions: Vec<TermId>,
    /// Each existential variable, with a constant that stands for it.
    pub(crate) witnesses: Vec<(TermId, TermId)>,
}

impl Skolemiser {
    /// Formulas that are satisfiable exactly if `formulas` are, together with all that this has returned before.
    pub(crate) fn run(&mut self, terms: &mut Terms, formulas: &[TermId]) -> Result<Vec<TermId>, Stopped> {
        let results = formulas.iter().map(|&formula| self.term(terms, formula, Polarity::Positive));
        let mut results = results.collect::<Result<Vec<_>, _>>()?;
        results.append(&mut self.definitions);
        Ok(results)
    }

    fn term(&mut self, terms: &mut Terms, term: TermId, polarity: Polarity) -> Result<TermId, Stopped> {
        if !terms.has(term, Features::QUANTIFIER) {
            return Ok(term);
        }
        if let Some(&known) = self.done.get(&(term, polarity)) {
            return Ok(known);
        }
        terms.check_size()?;
        let result = deep(|| match terms.op(term) {
            op @ (Op::Forall | Op::Exists) => self.quantifier(terms, op, term, polarity),
            _ => self.arguments(terms, term, polarity),
        })?;
        self.done.insert((term, polarity), result);
        Ok(result)
    }

    fn arguments(&mut self, terms: &mut Terms, term: TermId, polarity: Polarity) -> Result<TermId, Stopped> {
        let mut args = terms.arg_list(term);
        for (place, arg) in args.iter_mut().enumerate() {
            *arg = self.term(terms, *arg, polarity.of_argument(terms, term, place))?;
        }
        Ok(terms.rebuild(term, &args))
    }

    fn quantifier(&mut self, terms: &mut Terms, op: Op, term: TermId, polarity: Polarity) -> Result<TermId, Stopped> {
        let (variables, body) = terms.binder(term);
        let variables = Args::from_slice(variables);
        let flag = variables.iter().position(|&variable| terms.sort(variable) == Sort::BOOL);
        let simpler = match (polarity.as_forall(op), terms.is_ground(term), flag) {
            _ if !terms.free_variables(body).iter().any(|free| variables.contains(free)) => body,
            (Polarity::Negative, true, _) => self.name_witnesses(terms, &variables, body),
            (Polarity::Both, true, _) => return self.name(terms, term),
            (_, _, Some(place)) if !keeps_booleans(terms, &variables, body) => {
                let rest = [&variables[..place], &variables[place + 1..]].concat();
                let cases = [TermId::FALSE, TermId::TRUE].map(|truth| {
                    let case = terms.substitute(body, &[variables[place]], &[truth]);
                    let case = terms.quantify(op, &rest, case);
                    terms.inherit_origin(case, term)
                });
                if op == Op::Forall { terms.and(&cases) } else { terms.or(&cases) }
            }
            _ => return self.arguments(terms, term, polarity),
        };
        self.term(terms, simpler, polarity)
    }

    fn name_witnesses(&mut self, terms: &mut Terms, variables: &[TermId], body: TermId) -> TermId {
        let constants: Args = variables.iter().map(|&variable| terms.constant_for(variable)).collect();
        self.witnesses.extend(variables.iter().copied().zip(constants.iter().copied()));
        terms.substitute(body, variables, &constants)
    }

    /// Splits a quantifier with both polarities into a universal half and an existential one.
    fn name(&mut self, terms: &mut Terms, quantifier: TermId) -> Result<TermId, Stopped> {
        let name = terms.fresh("holds", Sort::BOOL);
        let positive = self.term(terms, quantifier, Polarity::Positive)?;
        let negative = self.term(terms, quantifier, Polarity::Negative)?;
        self.definitions.extend([terms.implies(name, positive), terms.implies(negative, name)]);
        Ok(name)
    }
}

/// Whether the cases of the Boolean `variables` are too many to write out. They are then instantiated like any others.
fn keeps_booleans(terms: &mut Terms, variables: &[TermId], body: TermId) -> bool {
    let count = variables.iter().filter(|&&variable| terms.sort(variable) == Sort::BOOL).count();
    if count <= FEW_BOOLEANS || !is_guard(terms, body) || terms.has(body, Features::QUANTIFIER | Features::COLLECTION) {
        return false;
    }
    let (mut faults, flags) = (Vec::new(), variables.iter().copied().filter(|&it| terms.sort(it) == Sort::BOOL));
    let flags: Args = flags.collect();
    let case = terms.substitute(body, &flags, &vec![TermId::TRUE; count]);
    let relaxable = rules::check(terms, variables, case, &mut faults).strict.len();
    count > MAX_BOOLEANS || faults.len() > relaxable
}
