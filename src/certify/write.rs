//! From the steps that the empty clause rests on to the text of a certificate.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::log::{Log, Proved, Reason, Step};
use crate::certificate::numbering::{Numbering, OPERATORS, takes};
use crate::limits::deep;
use crate::logic::{Op, Sort, TermId, Terms};

/// An operator, with the sorts of its result and its operands.
type Signature = (Op, Vec<Sort>);

struct Writer<'a> {
    terms: &'a Terms,
    log: &'a Log,
    /// The same as the checker will have at this point.
    numbering: Numbering,
    /// The number of the first clause of each step that has been written.
    written: Vec<Option<usize>>,
    clauses: usize,
    /// For each signature the number of a term that has it, among the first `surveyed` terms.
    models: FxHashMap<Signature, usize>,
    surveyed: usize,
    /// For each term that an axiom has brought in, the first step that has it.
    origins: FxHashMap<TermId, usize>,
    text: String,
}

/// `None` if a term is needed that a certificate cannot write.
pub(super) fn refutation(
    terms: &Terms,
    formulas: &[TermId],
    log: &Log,
    empty: Proved,
    number: usize,
) -> Option<String> {
    let mut is_needed = vec![false; log.steps.len()];
    is_needed[empty.step as usize] = true;
    for (place, step) in log.steps.iter().enumerate().rev() {
        if let (true, Step::Inference(_, Reason::Resolution(premises))) = (is_needed[place], step) {
            premises.iter().for_each(|premise| is_needed[premise.step as usize] = true);
        }
    }
    let (numbering, text) = (Numbering::of(terms, formulas), format!("refute {number}\n"));
    let (models, origins) = Default::default();
    let written = vec![None; log.steps.len()];
    let mut writer = Writer { terms, log, numbering, written, clauses: 0, models, surveyed: 0, origins, text };
    (0..log.steps.len())
        .filter(|&it| is_needed[it] || matches!(log.steps[it], Step::Assumption))
        .try_for_each(|it| writer.step(it))?;
    Some(writer.text + "end\n")
}

impl Writer<'_> {
    fn step(&mut self, place: usize) -> Option<()> {
        if self.written[place].is_some() {
            return Some(());
        }
        let count = match &self.log.steps[place] {
            Step::Assumption => 1,
            Step::Axiom(axiom, operands, clauses) => {
                let operands = self.numbers(operands)?;
                let _ = writeln!(self.text, "{}{operands}", axiom.name());
                clauses.iter().flatten().for_each(|literal| self.numbering.add_all(self.terms, literal.0));
                clauses.len()
            }
            Step::Inference(clause, reason) => {
                let mut literals = String::new();
                for &(atom, truth) in clause {
                    let _ = write!(literals, " {}{}", if truth { "" } else { "-" }, self.number(atom)?);
                }
                let premise = |it: &Proved| Some(format!(" {}", self.written[it.step as usize]? + it.place as usize));
                let (rule, hints) = match reason {
                    Reason::Connective => ("connective", String::new()),
                    Reason::Resolution(premises) => {
                        ("resolution", premises.iter().map(premise).collect::<Option<_>>()?)
                    }
                    Reason::Congruence(pairs) => ("congruence", self.numbers(pairs)?),
                    Reason::Farkas(coefficients) => {
                        ("farkas", coefficients.iter().map(|it| format!(" {it}")).collect())
                    }
                };
                let _ = writeln!(self.text, "{rule}{literals} :{hints}");
                1
            }
        };
        self.written[place] = Some(self.clauses + 1);
        self.clauses += count;
        Some(())
    }

    fn numbers(&mut self, terms: &[TermId]) -> Option<String> {
        terms.iter().map(|&term| Some(format!(" {}", self.number(term)?))).collect()
    }

    /// The number of `term`, after whatever steps it takes to give it one.
    fn number(&mut self, term: TermId) -> Option<usize> {
        if let Some(number) = self.numbering.number(term) {
            return Some(number);
        }
        let (terms, op, operands) = (self.terms, self.terms.op(term), self.terms.args(term));
        let named = OPERATORS.iter().find(|it| it.0 == op && takes(terms, op, operands)).map(|it| it.1.to_owned());
        let head = match (op, terms.constant(term)) {
            (Op::Numeral(_), Some(value)) => Some(format!("{} {value}", terms.show_sort(terms.sort(term)))),
            _ if terms.is_binder(term) || operands.is_empty() => None,
            _ => named.or_else(|| Some(format!("like {}", self.model(term)?))),
        };
        let Some(head) = head else {
            let origin = self.origin(term)?;
            deep(|| self.step(origin))?;
            return self.numbering.number(term);
        };
        let operands = deep(|| self.numbers(operands))?;
        // An axiom that has brought in an operand may have brought in the whole.
        if self.numbering.number(term).is_none() {
            let _ = writeln!(self.text, "{head}{operands}");
            self.numbering.add(term);
        }
        self.numbering.number(term)
    }

    /// The number of a term with the same operator and sorts as `term`.
    fn model(&mut self, term: TermId) -> Option<usize> {
        let terms = self.terms;
        let signature = |term: TermId| {
            (terms.op(term), [&term].into_iter().chain(terms.args(term)).map(|&it| terms.sort(it)).collect())
        };
        for (place, &known) in self.numbering.all().iter().enumerate().skip(self.surveyed) {
            self.models.entry(signature(known)).or_insert(place + 1);
        }
        self.surveyed = self.numbering.all().len();
        self.models.get(&signature(term)).copied()
    }

    fn origin(&mut self, term: TermId) -> Option<usize> {
        for (place, step) in self.log.steps.iter().enumerate().filter(|_| self.origins.is_empty()).collect::<Vec<_>>() {
            if let Step::Axiom(_, operands, clauses) = step {
                // What its operands have, it has not brought in.
                let roots: Vec<TermId> = clauses.iter().flatten().map(|literal| literal.0).collect();
                for (roots, origin) in [(operands, usize::MAX), (&roots, place)] {
                    let news = self.terms.subterms(roots, |it| !self.origins.contains_key(&it));
                    self.origins.extend(news.into_iter().map(|it| (it, origin)));
                }
            }
        }
        self.origins.get(&term).copied().filter(|&origin| origin != usize::MAX)
    }
}
