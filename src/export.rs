//! Terms as SMT-LIB text.
//!
//! Shared subterms are named once, so the text is as large as the term graph and not as its tree. Sets, bags and
//! bounded values have no SMT-LIB form and are lowered first.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::deep;
use crate::logic::{Args, Features, Number, Op, Sort, SortKind, Symbol, TermId, Terms};
use crate::lower::Lowering;
use crate::syntax::smtlib::symbol_text;

/// Words that a name of the user's may not be written as.
const RESERVED: &str = "! _ as let exists forall lambda match par true false not and or xor implies iff distinct ite div \
    mod rem abs to_real to_int is_int select store const default map assert exit push pop reset echo union intersection \
    complement subset setminus sin cos tan exp pi euler concat insert head tail nil";

/// One script for any number of claims.
#[derive(Debug, Default)]
pub(crate) struct Script {
    problems: Vec<(String, String)>,
}

/// Why formulas cannot be written.
#[derive(Debug)]
pub(crate) enum Unwritable {
    TooLarge,
    /// A collection is an index, which lowering cannot express.
    Unsupported,
}

/// Why a script for `formulas` can have a model where they have none, if it can. A `ground` one has no `default`.
pub(crate) fn weakness(terms: &Terms, formulas: &[TermId], ground: bool) -> Option<&'static str> {
    let has_default = || {
        let combinators = terms.subterms(formulas, |term| terms.has(term, Features::COMBINATOR));
        combinators.into_iter().any(|term| terms.op(term) == Op::Default)
    };
    if formulas.iter().any(|&formula| terms.has(formula, Features::FOLD)) {
        Some("SMT-LIB has no `multiset` and no `sum`, so the script keeps only some facts about them")
    } else if !terms.callees(formulas).is_empty() {
        Some("the script unfolds each call of a recursive function only once")
    } else {
        (!ground && has_default()).then_some("SMT-LIB has no `default`, and other solvers know less about it than apf")
    }
}

impl Script {
    /// Adds a `check-sat` of `formulas`, under a comment with `name` and with its [`weakness`].
    pub(crate) fn add(
        &mut self,
        terms: &Terms,
        name: &str,
        weakness: Option<&str>,
        formulas: &[TermId],
    ) -> Result<(), Unwritable> {
        let (mut terms, mut lowering) = (terms.clone(), Lowering::default());
        let formulas = lowering.without_collections(&mut terms, formulas).map_err(|_| Unwritable::TooLarge)?;
        if !lowering.unsupported().is_empty() {
            return Err(Unwritable::Unsupported);
        }
        let mut writer = Writer::new(&terms);
        if let Some(reason) = weakness {
            writer.text =
                format!("; This is weaker than the claim: unsat is a proof, but sat may be wrong.\n; {reason}.\n");
        }
        writer.problem(&formulas);
        self.problems.push((name.replace(char::is_control, " "), writer.text));
        Ok(())
    }

    pub(crate) fn finish(self) -> String {
        let (push, pop) = if self.problems.len() > 1 { ("(push 1)\n", "(pop 1)\n") } else { ("", "") };
        let problems = self.problems.iter().map(|(name, text)| format!("\n; {name}\n{push}{text}(check-sat)\n{pop}"));
        std::iter::once("(set-logic ALL)\n".into()).chain(problems).collect()
    }
}

/// A sort that is infinite by declaration is written as `Int`, since a declared one could be finite.
pub(crate) fn sort_text(terms: &Terms, sort: Sort) -> String {
    match (terms.kind(sort), terms.cell_sorts(sort)) {
        (_, Some((index, element))) => format!("(Array {} {})", sort_text(terms, index), sort_text(terms, element)),
        (SortKind::Bool, _) => "Bool".into(),
        (SortKind::Real, _) => "Real".into(),
        (SortKind::Declared { name, infinite: false }, _) => symbol_text(terms.name(name)),
        _ => "Int".into(),
    }
}

/// `term` has nothing to lower.
pub(crate) fn term_text(terms: &Terms, term: TermId) -> String {
    let mut writer = Writer::new(terms);
    writer.term(term);
    writer.text
}

pub(crate) fn number_text(value: &Number, sort: Sort) -> String {
    let size = value.abs();
    let size = match sort {
        Sort::INT => size.to_string(),
        _ if size.is_integer() => format!("{size}.0"),
        _ => format!("(/ {}.0 {}.0)", size.numerator(), size.denominator()),
    };
    if value.is_negative() { format!("(- {size})") } else { size }
}

struct Writer<'a> {
    terms: &'a Terms,
    /// The terms that have a name in the current scope.
    names: FxHashMap<TermId, String>,
    symbols: FxHashMap<Symbol, String>,
    taken: FxHashSet<String>,
    text: String,
}

impl<'a> Writer<'a> {
    fn new(terms: &'a Terms) -> Self {
        let (names, symbols, taken) = Default::default();
        Writer { terms, names, symbols, taken, text: String::new() }
    }

    fn problem(&mut self, formulas: &[TermId]) {
        let terms = self.terms;
        let subterms = terms.subterms(formulas, |_| true);
        let mut sorts = FxHashSet::default();
        subterms.iter().for_each(|&term| self.declare_sort(terms.sort(term), &mut sorts));
        for &term in &subterms {
            match terms.op(term) {
                Op::Apply(symbol) if !self.symbols.contains_key(&symbol) => {
                    let name = self.symbol(symbol);
                    self.declare(&name, &terms.declaration(symbol).parameters, terms.sort(term));
                }
                Op::Witness => {
                    let name = self.unique("witness");
                    self.declare(&name, &[], terms.sort(term));
                    self.names.insert(term, name);
                }
                _ => {}
            }
        }
        for term in self.shared(formulas, |term| terms.is_ground(term)) {
            let name = self.unique(&format!("?{}", term.index()));
            let _ = write!(self.text, "(define-fun {name} () {} ", sort_text(terms, terms.sort(term)));
            self.term(term);
            self.text += ")\n";
            self.names.insert(term, name);
        }
        for &formula in formulas {
            self.text += "(assert ";
            self.term(formula);
            self.text += ")\n";
        }
    }

    fn declare_sort(&mut self, sort: Sort, declared: &mut FxHashSet<Sort>) {
        match self.terms.kind(sort) {
            _ if !declared.insert(sort) => {}
            SortKind::Array(index, element) => {
                [index, element].into_iter().for_each(|s| self.declare_sort(s, declared))
            }
            SortKind::Declared { infinite: false, .. } => {
                let _ = writeln!(self.text, "(declare-sort {} 0)", sort_text(self.terms, sort));
            }
            _ => {}
        }
    }

    fn declare(&mut self, name: &str, parameters: &[Sort], sort: Sort) {
        let parameters: Vec<String> = parameters.iter().map(|&sort| sort_text(self.terms, sort)).collect();
        let _ = writeln!(self.text, "(declare-fun {name} ({}) {})", parameters.join(" "), sort_text(self.terms, sort));
    }

    fn unique(&mut self, wish: &str) -> String {
        let mut name: String = wish.replace(['|', '\\'], "_");
        while RESERVED.split_whitespace().any(|word| word == name) || self.taken.contains(&name) {
            name = format!("{name}!{}", self.taken.len());
        }
        self.taken.insert(name.clone());
        symbol_text(&name)
    }

    fn symbol(&mut self, symbol: Symbol) -> String {
        if !self.symbols.contains_key(&symbol) {
            let name = self.unique(self.terms.name(symbol));
            self.symbols.insert(symbol, name);
        }
        self.symbols[&symbol].clone()
    }

    /// The unnamed subterms that are used twice, are worth a name, and can be named `here`; arguments first.
    fn shared(&self, roots: &[TermId], here: impl Fn(TermId) -> bool) -> Vec<TermId> {
        let terms = self.terms;
        let mut subterms = terms.subterms(roots, |term| !self.names.contains_key(&term));
        let mut uses = FxHashMap::<TermId, u32>::default();
        for &arg in subterms.iter().flat_map(|&term| terms.args(term)).chain(roots) {
            *uses.entry(arg).or_default() += 1;
        }
        let large = |term| terms.args(term).iter().any(|&arg| !terms.args(arg).is_empty());
        subterms.retain(|&term| uses[&term] > 1 && large(term) && here(term));
        subterms
    }

    fn term(&mut self, term: TermId) {
        let terms = self.terms;
        if let Some(name) = self.names.get(&term) {
            return self.text.push_str(name);
        }
        if terms.op(term) == Op::Extent {
            return self.term(terms.args(term)[0]);
        }
        let head = match (terms.op(term), terms.constant(term)) {
            (Op::Numeral(_), Some(value)) => number_text(value, terms.sort(term)),
            (Op::Variable(symbol) | Op::Apply(symbol), _) => self.symbol(symbol),
            (Op::Const, _) => format!("(as const {})", sort_text(terms, terms.sort(term))),
            (op @ (Op::Forall | Op::Exists | Op::Lambda), _) => return deep(|| self.binder(op, term)),
            (op, _) => operator(op).into(),
        };
        if terms.args(term).is_empty() {
            return self.text.push_str(&head);
        }
        let _ = write!(self.text, "({head}");
        for &arg in terms.args(term) {
            self.text.push(' ');
            deep(|| self.term(arg));
        }
        self.text.push(')');
    }

    fn binder(&mut self, op: Op, term: TermId) {
        let terms = self.terms;
        let (variables, body) = terms.binder(term);
        let _ = write!(self.text, "({} (", operator(op));
        for (place, &variable) in variables.iter().enumerate() {
            self.text += if place == 0 { "(" } else { " (" };
            self.term(variable);
            let _ = write!(self.text, " {})", sort_text(terms, terms.sort(variable)));
        }
        self.text += ") ";
        let in_scope: Args = terms.free_variables(body).into();
        let shared = self.shared(&[body], |term| terms.free_variables(term).iter().all(|v| in_scope.contains(v)));
        for &term in &shared {
            let name = self.unique(&format!("?{}", term.index()));
            let _ = write!(self.text, "(let (({name} ");
            self.term(term);
            self.text += ")) ";
            self.names.insert(term, name);
        }
        self.term(body);
        for term in &shared {
            self.names.remove(term);
            self.text.push(')');
        }
        self.text.push(')');
    }
}

fn operator(op: Op) -> &'static str {
    match op {
        Op::True => "true",
        Op::False => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Equal => "=",
        Op::Distinct => "distinct",
        Op::Ite => "ite",
        Op::Less => "<",
        Op::LessEq => "<=",
        Op::Greater => ">",
        Op::GreaterEq => ">=",
        Op::Add => "+",
        Op::Subtract | Op::Negate => "-",
        Op::Multiply => "*",
        Op::Divide => "/",
        Op::Quotient => "div",
        Op::Modulo => "mod",
        Op::ToReal => "to_real",
        Op::Floor => "to_int",
        Op::Read => "select",
        Op::Write => "store",
        Op::Default => "default",
        Op::Forall => "forall",
        Op::Exists => "exists",
        Op::Lambda => "lambda",
        _ => unreachable!("{op:?} has a name of its own, or has been lowered"),
    }
}
