//! Invariants as a person would write them: with the file's own predicates, and with the bounds in one chain.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::{Literal, implication, instance, mentions, range_and_rest, size, solution};
use crate::ir::procedure::Dialect;
use crate::ir::{Abbreviation, Module};
use crate::limits::deep;
use crate::logic::{Args, Features, Linear, Op, Role, Sort, TermId, Terms};

/// The most characters of a clause. Simple formulas share one for as long as it is shorter than a line.
const MAX_LENGTH: usize = 2_000;
const LINE: usize = 80;

const BOUND_NAMES: [&str; 8] = ["k", "j", "i", "p", "q", "m", "r", "t"];

pub(super) struct Wording<'a> {
    terms: &'a mut Terms,
    /// The file's, the latest first, and then the built-in ones.
    abbreviations: Vec<Abbreviation>,
    /// The names that a bound variable may not have.
    taken: FxHashSet<String>,
}

impl<'a> Wording<'a> {
    /// For invariants over `variables`.
    pub(super) fn new(terms: &'a mut Terms, module: &Module, variables: &[TermId]) -> Wording<'a> {
        let declared = module.terms.declarations().filter(|it| it.role == Role::User).map(|it| it.name.to_string());
        let of_procedures = module.paths.constants.iter().map(|&it| module.terms.name(it)).collect::<FxHashSet<_>>();
        let mut taken: FxHashSet<String> = declared.filter(|name| !of_procedures.contains(&**name)).collect();
        taken.extend(variables.iter().map(|&variable| terms.show(variable, MAX_LENGTH)));
        let mut abbreviations: Vec<_> =
            module.abbreviations.iter().rev().filter(|it| size(terms, it.body) > 3).cloned().collect();
        taken.extend(module.abbreviations.iter().map(|it| it.name.to_string()));
        let mut sorts: Vec<Sort> = variables.iter().map(|&variable| terms.sort(variable)).collect();
        sorts.dedup();
        for sort in sorts {
            let is_known = |it: &Abbreviation| {
                !taken.contains(&*it.name) && (module.program.dialect == Dialect::Apf || &*it.name != "contains")
            };
            abbreviations.extend(built_in(terms, sort).into_iter().filter(is_known));
        }
        Wording { terms, abbreviations, taken }
    }

    /// The text of clauses that say the same as `formulas`: the simple ones first, and a few to a line.
    pub(super) fn clauses(&mut self, formulas: &[TermId]) -> Vec<String> {
        let is_simple = |terms: &Terms, it: TermId| {
            !terms.has(it, Features::QUANTIFIER | Features::FOLD | Features::CALL | Features::SEQUENCE)
        };
        let mut groups: Vec<(TermId, Vec<TermId>)> = vec![(TermId::TRUE, Vec::new())];
        for &formula in formulas.iter().filter(|&&it| is_simple(self.terms, it)) {
            let [premise, fact] = if self.terms.op(formula) == Op::Implies {
                self.terms.operands(formula)
            } else {
                [TermId::TRUE, formula]
            };
            match groups.iter_mut().find(|group| group.0 == premise) {
                Some(group) => group.1.push(fact),
                None => groups.push((premise, vec![fact])),
            }
        }
        let mut clauses = Vec::new();
        for (premise, facts) in groups {
            let mut line: Vec<TermId> = Vec::new();
            for chain in chains(self.terms, facts) {
                let longer = self.terms.and(&[&line[..], &chain].concat());
                if !line.is_empty() && self.text(premise, longer).len() > LINE {
                    let full = self.terms.and(&std::mem::take(&mut line));
                    clauses.push(self.text(premise, full));
                }
                line.extend(chain);
            }
            let last = self.terms.and(&line);
            clauses.extend((!line.is_empty()).then(|| self.text(premise, last)));
        }
        let others: Vec<TermId> = formulas.iter().copied().filter(|&it| !is_simple(self.terms, it)).collect();
        clauses.extend(others.into_iter().map(|formula| self.text(TermId::TRUE, formula)));
        clauses
    }

    fn text(&mut self, premise: TermId, formula: TermId) -> String {
        let formula = implication(self.terms, premise, formula);
        let worded = self.worded(formula, &mut Vec::new());
        self.terms.show_chained(worded, MAX_LENGTH)
    }

    /// A term that is only good for printing. `bound` has the names of the binders around it.
    fn worded(&mut self, term: TermId, bound: &mut Vec<String>) -> TermId {
        if let Some((name, args, is_negated)) = self.abbreviated(term) {
            let args: Args = args.into_iter().map(|arg| deep(|| self.worded(arg, bound))).collect();
            let sorts: Vec<Sort> = args.iter().map(|&arg| self.terms.sort(arg)).collect();
            let symbol = self.terms.declare(&name, &sorts, self.terms.sort(term), Role::Internal);
            let call = self.terms.make(Op::Call(symbol), &args);
            return if is_negated { self.terms.not(call) } else { call };
        }
        let (mut term, depth) = (term, bound.len());
        if self.terms.is_binder(term) {
            let old = Args::from_slice(self.terms.binder(term).0);
            let new: Args = old.iter().map(|&variable| self.renamed(variable, old.len(), bound)).collect();
            term = self.terms.map_up(
                term,
                |_, _| true,
                |_, it| old.iter().position(|&old| old == it).map_or(it, |place| new[place]),
            );
        }
        let args: Args = self.terms.arg_list(term).into_iter().map(|arg| deep(|| self.worded(arg, bound))).collect();
        bound.truncate(depth);
        match (self.terms.op(term), &args[..]) {
            (Op::Not, &[inner]) => self.terms.not(inner),
            (Op::Slice, &[list, from, to]) => self.slice(list, [from, to]),
            _ => self.terms.rebuild(term, &args),
        }
    }

    /// A slice, with nothing written for an end that is the list's own.
    fn slice(&mut self, list: TermId, ends: [TermId; 2]) -> TermId {
        let own = [self.terms.integer(0), self.terms.make(Op::Field(0), &[list])];
        let nothing = self.terms.fresh("", Sort::INT);
        let [from, to] = [0, 1].map(|side| if ends[side] == own[side] { nothing } else { ends[side] });
        if from == to && from == nothing { list } else { self.terms.make(Op::Slice, &[list, from, to]) }
    }

    /// A variable like `variable`, with a name that hides nothing. It is one of `count` that are bound together.
    fn renamed(&mut self, variable: TermId, count: usize, bound: &mut Vec<String>) -> TermId {
        let (own, sort) = (self.terms.show(variable, MAX_LENGTH), self.terms.sort(variable));
        let usual = BOUND_NAMES.iter().skip(if count > 1 { 3 } else { 0 }).map(|name| name.to_string());
        let mut names = [own.clone()].into_iter().chain(usual).chain((1..).map(|number| format!("{own}{number}")));
        let name = names.find(|name| !self.taken.contains(name) && !bound.contains(name)).unwrap_or(own);
        bound.push(name.clone());
        self.terms.fresh_variable(&name, sort)
    }

    /// The name and the arguments of an abbreviation that `term` is a use of, and whether it is the use's negation.
    fn abbreviated(&mut self, term: TermId) -> Option<(String, Vec<TermId>, bool)> {
        let terms = &mut *self.terms;
        self.abbreviations.iter().find_map(|Abbreviation { name, parameters, body }| {
            let is_negated = matches!([terms.op(*body), terms.op(term)], [Op::Exists, Op::Forall]);
            (terms.op(*body) == terms.op(term) || is_negated).then_some(())?;
            let mut matcher = Matcher { terms, parameters, values: FxHashMap::default(), equations: Vec::new() };
            let fits = if is_negated { matcher.quantifiers(*body, term) } else { matcher.structure(*body, term) };
            Some((name.to_string(), fits.and_then(|()| matcher.arguments(term))?, is_negated))
        })
    }
}

/// `facts` in groups. The comparisons of one group go on from each other, as in `0 <= i < n`.
fn chains(terms: &mut Terms, facts: Vec<TermId>) -> Vec<Vec<TermId>> {
    let ascending = |fact: TermId| match (terms.op(fact), terms.args(fact)) {
        (op @ (Op::Greater | Op::GreaterEq), &[high, low]) if terms.op(high) != Op::Read => {
            terms.make(if op == Op::Greater { Op::Less } else { Op::LessEq }, &[low, high])
        }
        _ => fact,
    };
    let (facts, mut chains): (Vec<TermId>, Vec<Vec<TermId>>) = (facts.into_iter().map(ascending).collect(), Vec::new());
    for &fact in &facts {
        let is_converse = |other: &&TermId| {
            [fact, **other].iter().all(|&it| terms.op(it) == Op::LessEq)
                && terms.args(fact).iter().eq(terms.args(**other).iter().rev())
        };
        match facts.iter().find(is_converse) {
            Some(&converse) => {
                chains.extend((fact < converse).then(|| vec![terms.make(Op::Equal, &terms.arg_list(fact))]))
            }
            None => chains.push(vec![fact]),
        }
    }
    let end = |terms: &Terms, link: Option<&TermId>, side: usize| {
        link.filter(|&&it| matches!(terms.op(it), Op::Less | Op::LessEq)).map(|&it| terms.args(it)[side])
    };
    let meet = |terms: &Terms, chains: &[Vec<TermId>], [one, other]: [usize; 2]| {
        one != other
            && end(terms, chains[one].last(), 1).is_some_and(|it| Some(it) == end(terms, chains[other].first(), 0))
    };
    let pairs = |count: usize| (0..count).flat_map(move |one| (0..count).map(move |other| [one, other]));
    while let Some([one, other]) = pairs(chains.len()).find(|&pair| meet(terms, &chains, pair)) {
        let tail = std::mem::take(&mut chains[other]);
        chains[one].extend(tail);
        chains.remove(other);
    }
    chains.sort_by_key(|chain| std::cmp::Reverse(chain.len()));
    chains
}

/// `sorted`, `partitioned` and `contains`, if they apply to values of `sort`.
fn built_in(terms: &mut Terms, sort: Sort) -> Vec<Abbreviation> {
    let Some((Sort::INT, element)) = terms.cell_sorts(sort) else { return Vec::new() };
    let [a, e] = [sort, element].map(|sort| terms.fresh_variable("x", sort));
    let [i, j, l, u, m, n] = [(); 6].map(|()| terms.fresh_variable("x", Sort::INT));
    let mut define = |name: &str, parameters: &[TermId], variables: &[TermId], links: &[[TermId; 2]]| {
        let links: Vec<TermId> = links.iter().map(|link| terms.make(Op::LessEq, link)).collect();
        let (guard, cells) = (terms.and(&links), [i, j].map(|index| terms.read(a, index)));
        let (op, connective, fact) = match variables {
            [_] => (Op::Exists, Op::And, terms.make(Op::Equal, &[cells[0], e])),
            _ => (Op::Forall, Op::Implies, terms.make(Op::LessEq, &cells)),
        };
        let body = terms.make(connective, &[guard, fact]);
        Abbreviation { name: name.into(), parameters: parameters.to_vec(), body: terms.quantify(op, variables, body) }
    };
    let mut found = vec![define("contains", &[a, l, u, e], &[i], &[[l, i], [i, u]])];
    if element.is_numeric() {
        found.push(define("sorted", &[a, l, u], &[i, j], &[[l, i], [i, j], [j, u]]));
        found.push(define("partitioned", &[a, l, u, m, n], &[i, j], &[[l, i], [i, u], [m, j], [j, n]]));
    }
    found
}

/// Matching the body of an abbreviation against a term, modulo linear arithmetic and the way a range is written.
struct Matcher<'a> {
    terms: &'a mut Terms,
    parameters: &'a [TermId],
    /// Of the parameters and of the body's bound variables.
    values: FxHashMap<TermId, TermId>,
    /// Integers of the body, each with the integer that it must come to.
    equations: Vec<[TermId; 2]>,
}

impl Matcher<'_> {
    fn term(&mut self, pattern: TermId, term: TermId) -> Option<()> {
        (self.terms.sort(pattern) == self.terms.sort(term)).then_some(())?;
        if self.parameters.contains(&pattern) || self.values.contains_key(&pattern) {
            return (*self.values.entry(pattern).or_insert(term) == term).then_some(());
        }
        if self.terms.sort(pattern) == Sort::INT && matches!(self.terms.op(pattern), Op::Add | Op::Subtract) {
            self.equations.push([pattern, term]);
            return Some(());
        }
        deep(|| self.structure(pattern, term))
    }

    fn structure(&mut self, pattern: TermId, term: TermId) -> Option<()> {
        let (op, patterns, args) = (self.terms.op(pattern), self.terms.arg_list(pattern), self.terms.arg_list(term));
        (op == self.terms.op(term) && patterns.len() == args.len()).then_some(())?;
        match op {
            Op::Forall | Op::Exists => return self.quantifiers(pattern, term),
            Op::Lambda => drop(self.values.insert(patterns[0], args[0])),
            _ => {}
        }
        patterns.into_iter().zip(args).try_for_each(|(pattern, arg)| self.term(pattern, arg))
    }

    /// Their witnesses or counterexamples must be the same.
    fn quantifiers(&mut self, pattern: TermId, term: TermId) -> Option<()> {
        let [own, variables] = [pattern, term].map(|it| Args::from_slice(self.terms.binder(it).0));
        let [(wanted, patterns), (range, rest)] = [pattern, term].map(|it| range_and_rest(self.terms, it));
        let has_same_sorts =
            own.iter().map(|&it| self.terms.sort(it)).eq(variables.iter().map(|&it| self.terms.sort(it)));
        (has_same_sorts && wanted.len() == range.len() && patterns.len() == rest.len()).then_some(())?;
        self.values.extend(own.iter().copied().zip(variables.iter().copied()));
        patterns
            .iter()
            .zip(&rest)
            .try_for_each(|(pattern, part)| (pattern.1 == part.1).then(|| self.term(pattern.0, part.0))?)?;
        let scales = |sum: &Linear, variables: &[TermId]| -> Vec<_> {
            variables.iter().map(|&it| sum.coefficient(it).cloned()).collect()
        };
        let mut range = range;
        for bound in wanted {
            let other = range.swap_remove(range.iter().position(|it| scales(it, &variables) == scales(&bound, &own))?);
            let is_order =
                bound.parts.len() == 2 && other.parts.len() == 2 && scales(&bound, &own).iter().flatten().count() == 2;
            let differs_at_equal = [&bound, &other].iter().all(|sum| sum.constant.is_zero() || sum.constant.is_one());
            if !(is_order && differs_at_equal && is_reflexive(self.terms, &variables, &rest)) {
                self.equations.push([bound, other].map(|sum| sum.to_readable(self.terms)));
            }
        }
        Some(())
    }

    /// The values of the parameters, if they solve the equations and are in scope where `whole` is.
    fn arguments(&mut self, whole: TermId) -> Option<Vec<TermId>> {
        for _ in 0..=self.parameters.len() {
            for [pattern, term] in std::mem::take(&mut self.equations) {
                let (variables, values): (Vec<TermId>, Vec<TermId>) = self.values.iter().unzip();
                let known = instance(self.terms, pattern, &variables, &values);
                let open: Vec<TermId> =
                    self.parameters.iter().copied().filter(|&it| mentions(self.terms, known, it)).collect();
                match open[..] {
                    [] => Linear::difference(self.terms, known, term).is_zero().then_some(())?,
                    [only] => drop(self.values.insert(only, solution(self.terms, [known, term], only)?)),
                    _ => self.equations.push([pattern, term]),
                }
            }
        }
        let arguments: Vec<TermId> =
            self.parameters.iter().map(|it| self.values.get(it).copied()).collect::<Option<_>>()?;
        let is_in_scope =
            |&argument: &TermId| self.terms.free_variables(argument).iter().all(|&it| mentions(self.terms, whole, it));
        (self.equations.is_empty() && arguments.iter().all(is_in_scope) && !arguments.contains(&whole))
            .then_some(arguments)
    }
}

/// Whether no two equal indices can be a counterexample, so that `p < q` and `p <= q` come to the same.
fn is_reflexive(terms: &mut Terms, variables: &[TermId], rest: &[Literal]) -> bool {
    let (&[p, q], &[(atom, false)]) = (variables, rest) else { return false };
    let diagonal = terms.substitute(atom, &[q], &[p]);
    matches!((terms.op(diagonal), terms.args(diagonal)), (Op::LessEq | Op::GreaterEq | Op::Equal, [left, right]) if left == right)
}
