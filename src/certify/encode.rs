//! Formulas and terms as they are, to clauses that the checker's rules give.

use super::Prover;
use super::log::{Proved, Reason, Step};
use crate::certificate::axioms::Axiom;
use crate::certificate::{Clause, Literal, literal};
use crate::limits::{Stopped, deep};
use crate::logic::{Linear, Number, Op, Sort, SortKind, TermId};

pub(super) enum Task {
    /// Make a formula have this truth value whenever its variable has.
    Formula(Literal),
    Axiom(Axiom, Vec<TermId>),
}

impl Prover<'_> {
    pub(super) fn encode_all(&mut self) -> Result<(), Stopped> {
        while let Some(task) = self.agenda.pop() {
            self.terms.check_size().and_then(|()| self.deadline.check())?;
            match task {
                Task::Formula(formula) => self.formula(formula),
                Task::Axiom(axiom, operands) => _ = self.apply(axiom, operands),
            }
        }
        Ok(())
    }

    /// Has an axiom added. Returns whether it is new.
    pub(super) fn want(&mut self, axiom: Axiom, operands: &[TermId]) -> bool {
        let is_new = self.known.axioms.insert((axiom, operands.to_vec()));
        self.agenda.extend(is_new.then(|| Task::Axiom(axiom, operands.to_vec())));
        is_new
    }

    pub(super) fn apply(&mut self, axiom: Axiom, operands: Vec<TermId>) -> Option<Vec<Clause>> {
        let clauses = axiom.clauses(self.terms, &operands)?;
        let first = self.search.log.add(Step::Axiom(axiom, operands, clauses.clone()));
        (0..).zip(&clauses).for_each(|(place, clause)| self.add(clause, Proved { place, ..first }));
        Some(clauses)
    }

    pub(super) fn add(&mut self, clause: &[Literal], proved: Proved) {
        clause.iter().for_each(|&literal| self.need(literal));
        self.search.restart();
        self.search.add(clause, proved);
    }

    /// Gives a formula its variable, and has it speak for the formula when it has this truth value.
    pub(super) fn need(&mut self, (atom, truth): Literal) {
        if !self.search.has(atom) {
            self.search.restart();
            self.search.declare(atom);
            deep(|| self.atom(atom));
        }
        if self.known.defined.insert((atom, truth)) {
            self.agenda.push(Task::Formula((atom, truth)));
        }
    }

    fn atom(&mut self, atom: TermId) {
        let operands = self.terms.arg_list(atom);
        match self.terms.op(atom) {
            Op::Less | Op::LessEq | Op::Greater | Op::GreaterEq => {
                for (clause, reason) in self.search.simplex.add(self.terms, atom) {
                    let proved = self.search.log.infer(clause.clone(), reason);
                    self.search.add(&clause, proved);
                }
                Linear::difference(self.terms, operands[0], operands[1])
                    .parts
                    .iter()
                    .for_each(|part| self.node(part.0));
            }
            Op::Equal if self.terms.sort(operands[0]) != Sort::BOOL => {
                operands.iter().for_each(|&side| self.node(side));
                self.search.closure.add_equation(atom, [operands[0], operands[1]]);
                self.known.equations.push(atom);
                if operands.iter().all(|&side| self.is_reckoned(side)) {
                    self.want(Axiom::Define, &[atom]);
                }
            }
            Op::Distinct | Op::Subset => _ = self.want(Axiom::Define, &[atom]),
            Op::Apply(_) | Op::Call(_) | Op::Read | Op::Member | Op::Default if !operands.is_empty() => self.node(atom),
            _ => {}
        }
    }

    /// Whether `term` is a number that the simplex has a say on.
    pub(super) fn is_reckoned(&self, term: TermId) -> bool {
        self.terms.sort(term).is_numeric() && (self.is_sum(term) || self.search.simplex.has(term))
    }

    fn is_sum(&self, term: TermId) -> bool {
        match self.terms.op(term) {
            Op::Numeral(_) | Op::Add | Op::Subtract | Op::Negate | Op::ToReal => true,
            Op::Multiply | Op::Divide => !self.terms.is_nonlinear(term),
            _ => self.terms.constant(term).is_some(),
        }
    }

    /// Gives a term to the congruence closure.
    pub(super) fn node(&mut self, term: TermId) {
        self.search.restart();
        if self.search.closure.class(TermId::TRUE).is_none() {
            [TermId::TRUE, TermId::FALSE]
                .into_iter()
                .for_each(|truth| self.search.closure.add(self.terms, truth, false));
        }
        if self.search.closure.class(term).is_some() {
            return;
        }
        let (op, sort, operands) = (self.terms.op(term), self.terms.sort(term), self.terms.arg_list(term));
        let is_atom = matches!(op, Op::Apply(_) | Op::Call(_) | Op::Read | Op::Member | Op::Default);
        let is_applied = !(operands.is_empty()
            || op == Op::Ite
            || self.terms.is_binder(term)
            || self.is_sum(term)
            || sort == Sort::BOOL && !is_atom);
        if is_applied {
            operands.iter().for_each(|&operand| deep(|| self.node(operand)));
        } else if self.is_sum(term) {
            for (part, _) in Linear::of(self.terms, term).parts.into_iter().filter(|part| part.0 != term) {
                self.search.simplex.unknown(vec![(part, Number::ONE)]);
                deep(|| self.node(part));
            }
        }
        if self.search.closure.class(term).is_some() {
            return;
        }
        self.search.closure.add(self.terms, term, is_applied);
        if sort == Sort::BOOL {
            self.formula_node(term);
        }
        let is_of =
            |kinds: fn(SortKind) -> bool, place: usize| kinds(self.terms.kind(self.terms.sort(operands[place])));
        match op {
            Op::Ite if sort == Sort::BOOL => {}
            Op::Ite | Op::Quotient | Op::Modulo | Op::Floor | Op::Field(_) | Op::Default | Op::Sum => {
                _ = self.want(Axiom::Define, &[term])
            }
            Op::Multiply if self.terms.is_nonlinear(term) => _ = self.want(Axiom::Define, &[term]),
            Op::Member if !is_of(|kind| matches!(kind, SortKind::Set(_)), 1) => _ = self.want(Axiom::Define, &[term]),
            Op::Read if is_of(|kind| matches!(kind, SortKind::Bag(_)), 0) => _ = self.want(Axiom::Define, &[term]),
            _ => {}
        }
        // What is read off an operator directly is needed in any case.
        if let Some([whole, index]) = self.access(term).filter(|access| self.is_made(access[0])) {
            self.want(Axiom::Element, &[whole, index]);
        }
    }

    /// A formula that is an operand has its truth value for its class.
    fn formula_node(&mut self, formula: TermId) {
        let (atom, _) = literal(self.terms, formula, true);
        [false, true].into_iter().for_each(|truth| self.need((atom, truth)));
        self.search.revisit(formula);
    }

    /// The collection and the index of a read or a test of membership.
    pub(super) fn access(&self, term: TermId) -> Option<[TermId; 2]> {
        match (self.terms.op(term), self.terms.args(term)) {
            (Op::Read, &[whole, index]) | (Op::Member, &[index, whole]) => Some([whole, index]),
            _ => None,
        }
    }

    /// Whether `term` is a collection that an operator makes, so that `Axiom::Element` says what is in it.
    pub(super) fn is_made(&self, term: TermId) -> bool {
        use Op::*;
        matches!(
            self.terms.op(term),
            Write
                | Const
                | Lambda
                | Literal
                | Union
                | Intersection
                | Difference
                | Complement
                | Members
                | Keys
                | Slice
                | Concat
                | Multiset
                | Elements
        )
    }

    fn formula(&mut self, (formula, truth): Literal) {
        let operands = self.terms.arg_list(formula);
        let all = |truth: bool| operands.iter().map(move |&operand| (operand, truth));
        let cases: Vec<Vec<Literal>> = match (self.terms.op(formula), truth, &operands[..]) {
            (Op::True, false, _) | (Op::False, true, _) => vec![Vec::new()],
            (Op::And, true, _) | (Op::Or, false, _) => all(truth).map(|operand| vec![operand]).collect(),
            (Op::And | Op::Or, ..) => vec![all(truth).collect()],
            (Op::Implies, true, &[premise, conclusion]) => vec![vec![(premise, false), (conclusion, true)]],
            (Op::Implies, false, &[premise, conclusion]) => vec![vec![(premise, true)], vec![(conclusion, false)]],
            (Op::Ite, _, &[condition, then, otherwise]) => {
                vec![vec![(condition, false), (then, truth)], vec![(condition, true), (otherwise, truth)]]
            }
            (Op::Equal, _, &[left, right]) if self.terms.sort(left) == Sort::BOOL => {
                vec![vec![(left, false), (right, truth)], vec![(left, true), (right, !truth)]]
            }
            (Op::Forall, true, _) | (Op::Exists, false, _) => return self.known.universals.push((formula, truth)),
            (Op::Forall | Op::Exists, ..) => return self.name_witnesses(formula),
            _ => return,
        };
        for case in cases {
            let operands = case.into_iter().map(|(operand, truth)| literal(self.terms, operand, truth));
            let clause: Clause = [(formula, !truth)].into_iter().chain(operands).collect();
            let proved = self.search.log.infer(clause.clone(), Reason::Connective);
            clause[1..].iter().for_each(|&operand| self.need(operand));
            self.search.restart();
            self.search.add(&clause, proved);
        }
    }

    fn name_witnesses(&mut self, quantifier: TermId) {
        let (variables, first) = (self.terms.binder(quantifier).0.to_vec(), self.terms.count());
        let Some(clauses) = Axiom::Define.clauses(self.terms, &[quantifier]) else { return };
        let proved = self.search.log.add(Step::Axiom(Axiom::Define, vec![quantifier], clauses.clone()));
        // The constants are the first terms that the axiom makes.
        for constant in
            self.terms.subterms(&clauses[0].iter().map(|it| it.0).collect::<Vec<_>>(), |it| it.index() >= first)
        {
            if let Some(&variable) = variables.get(constant.index() - first) {
                self.known.witnesses.entry(variable).or_default().push(constant);
            }
        }
        self.add_about(quantifier, &clauses[0], proved);
    }

    /// Adds a clause that says what `quantifier` means, and so does not ask for its other meaning.
    pub(super) fn add_about(&mut self, quantifier: TermId, clause: &[Literal], proved: Proved) {
        clause.iter().filter(|literal| literal.0 != quantifier).for_each(|&literal| self.need(literal));
        self.search.restart();
        self.search.add(clause, proved);
    }

    /// Adds an instance at once. Returns its formula, if it is new.
    pub(super) fn instantiate(&mut self, quantifier: TermId, values: &[TermId]) -> Option<TermId> {
        let operands = [&[quantifier], values].concat();
        self.known.axioms.insert((Axiom::Instance, operands.clone())).then_some(())?;
        let clauses = Axiom::Instance.clauses(self.terms, &operands)?;
        let proved = self.search.log.add(Step::Axiom(Axiom::Instance, operands, clauses.clone()));
        self.add_about(quantifier, &clauses[0], proved);
        clauses[0].iter().map(|literal| literal.0).find(|&atom| atom != quantifier)
    }
}
