//! Terms: binders, annotations, and applications of the user's functions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Context, Elaborated, Entry, Function, fault, foreign, list, name, shaped};
use crate::diagnostic::Code;
use crate::limits::{MAX_DIGITS, MAX_EXPANSION, MAX_SORT_DEPTH, MAX_VARIABLES, deep};
use crate::logic::{Args, Features, Number, Op, Sort, SortKind, TermId, Terms};
use crate::syntax::smtlib::{Atom, Sexp};

/// The local names of one command.
pub(super) struct Scope<'c, 'a> {
    pub(super) context: &'c mut Context,
    locals: FxHashMap<&'a str, TermId>,
    /// Each binding in force, with the one that it hides.
    hidden: Vec<(&'a str, Option<TermId>)>,
    /// How many bound variables are in scope.
    variables: usize,
}

impl<'c, 'a> Scope<'c, 'a> {
    pub(super) fn new(context: &'c mut Context) -> Self {
        Self { context, locals: FxHashMap::default(), hidden: Vec::new(), variables: 0 }
    }

    pub(super) fn terms(&mut self) -> &mut Terms {
        &mut self.context.terms
    }

    pub(super) fn term_of_sort(&mut self, sexp: Sexp<'a>, sort: Sort) -> Elaborated<TermId> {
        let term = self.term(sexp)?;
        self.coerce(term, sort, sexp)
    }

    pub(super) fn term(&mut self, sexp: Sexp<'a>) -> Elaborated<TermId> {
        let term = match sexp.atom() {
            Some(Atom::Symbol(name)) => match self.locals.get(name) {
                Some(&local) => return Ok(local),
                None => self.apply(sexp, name, Args::new())?,
            },
            Some(Atom::Numeral(digits)) if !self.context.real_numerals => self.numeral(sexp, digits, Sort::INT)?,
            Some(Atom::Numeral(digits) | Atom::Decimal(digits)) => self.numeral(sexp, digits, Sort::REAL)?,
            Some(Atom::Bits) => return foreign::unsupported(sexp, "bit-vectors"),
            Some(Atom::String(_)) => return foreign::unsupported(sexp, "strings"),
            Some(Atom::Keyword(_)) => return fault(Code::Syntax, sexp, "expected a term, but this is a keyword"),
            None => {
                let (outer, variables) = (self.hidden.len(), self.variables);
                let term = deep(|| self.compound(sexp))?;
                self.unbind(outer);
                self.variables = variables;
                term
            }
        };
        let terms = self.terms();
        // Only these can be outside the fragment, and large ground files should not pay for spans.
        if !terms.is_ground(term) || terms.has(term, Features::NONLINEAR | Features::QUANTIFIER) {
            terms.record_origin(term, sexp.span());
        }
        Ok(term)
    }

    fn numeral(&mut self, sexp: Sexp, digits: &str, sort: Sort) -> Elaborated<TermId> {
        match (digits.len() <= MAX_DIGITS).then(|| Number::parse(digits)).flatten() {
            Some(value) => Ok(self.terms().numeral(value, sort)),
            None => fault(Code::Limit, sexp, format!("a numeral may have at most {MAX_DIGITS} digits")),
        }
    }

    fn compound(&mut self, sexp: Sexp<'a>) -> Elaborated<TermId> {
        let mut items = sexp.items();
        let Some(head) = items.next() else { return fault(Code::Syntax, sexp, "expected a term, but this is `()`") };
        match head.word() {
            Some("let") => self.let_binding(sexp),
            Some("forall") => self.quantifier(Op::Forall, sexp),
            Some("exists") => self.quantifier(Op::Exists, sexp),
            Some("lambda") if !self.context.functions.contains_key("lambda") => self.lambda(sexp),
            Some("!") => self.annotated(sexp),
            Some("match") => foreign::unsupported(sexp, "datatypes"),
            Some("_") => foreign::unknown(sexp, "function", name(items.next().unwrap_or(sexp))?),
            Some("as") => {
                let [_, term, sort] = shaped(sexp, "(as name sort)")?;
                let sort = self.context.sort(sort)?;
                self.term_of_sort(term, sort)
            }
            _ => {
                let args = items.map(|item| self.term(item)).collect::<Elaborated<Args>>()?;
                match head.symbol() {
                    Some(name) => self.apply(sexp, name, args),
                    None => self.apply_qualified(sexp, head, args),
                }
            }
        }
    }

    fn bind(&mut self, name: &'a str, term: TermId) {
        self.hidden.push((name, self.locals.insert(name, term)));
    }

    fn unbind(&mut self, keep: usize) {
        for (name, hidden) in self.hidden.drain(keep..).rev() {
            match hidden {
                Some(term) => self.locals.insert(name, term),
                None => self.locals.remove(name),
            };
        }
    }

    /// The bindings of one `let` do not see each other.
    fn let_binding(&mut self, sexp: Sexp<'a>) -> Elaborated<TermId> {
        let [_, bindings, body] = shaped(sexp, "(let ((name term)…) term)")?;
        let mut values = SmallVec::<[_; 2]>::new();
        for binding in list(bindings)? {
            let [label, value] = shaped(binding, "(name term)")?;
            values.push((name(label)?, self.term(value)?));
        }
        values.into_iter().for_each(|(name, value)| self.bind(name, value));
        self.term(body)
    }

    pub(super) fn bind_variables(&mut self, declarations: Sexp<'a>) -> Elaborated<Args> {
        let mut variables = Args::new();
        for declaration in list(declarations)? {
            self.variables += 1;
            if self.variables > MAX_VARIABLES {
                return fault(
                    Code::Limit,
                    declaration,
                    format!("at most {MAX_VARIABLES} variables may be bound at once"),
                );
            }
            let [label, sort] = shaped(declaration, "(name sort)")?;
            let sort = self.context.sort(sort)?;
            let variable = self.terms().fresh_variable(name(label)?, sort);
            self.terms().record_origin(variable, declaration.span());
            self.bind(name(label)?, variable);
            variables.push(variable);
        }
        Ok(variables)
    }

    fn quantifier(&mut self, op: Op, sexp: Sexp<'a>) -> Elaborated<TermId> {
        let [_, declarations, body] = shaped(sexp, "(forall ((name sort)…) term), or the same with exists")?;
        let variables = self.bind_variables(declarations)?;
        let body = self.term_of_sort(body, Sort::BOOL)?;
        Ok(self.terms().quantify(op, &variables, body))
    }

    fn lambda(&mut self, sexp: Sexp<'a>) -> Elaborated<TermId> {
        let [_, declarations, body] = shaped(sexp, "(lambda ((name sort)) term)")?;
        let [variable] = self.bind_variables(declarations)?[..] else {
            return fault(Code::Unsupported, declarations, "a lambda has exactly one variable");
        };
        let body = self.term(body)?;
        self.abstraction(sexp, variable, body)
    }

    fn abstraction(&mut self, at: Sexp, variable: TermId, body: TermId) -> Elaborated<TermId> {
        let (index, element) = (self.terms().sort(variable), self.terms().sort(body));
        match self.context.array(index, element) {
            Some(_) => Ok(self.terms().make(Op::Lambda, &[variable, body])),
            None => fault(Code::Limit, at, format!("a sort may have at most {MAX_SORT_DEPTH} arrays in it")),
        }
    }

    /// Only `:named` means anything: patterns guide a kind of instantiation that apf does not use.
    fn annotated(&mut self, sexp: Sexp<'a>) -> Elaborated<TermId> {
        let Some(body) = sexp.items().nth(1) else {
            return fault(Code::Syntax, sexp, "expected (! term attribute…)");
        };
        let body = self.term(body)?;
        for (key, label) in sexp.items().zip(sexp.items().skip(1)).skip(2) {
            if key.atom() == Some(Atom::Keyword(":named")) {
                if !self.terms().is_ground(body) {
                    return fault(Code::Syntax, label, "a named term cannot have a free variable");
                }
                self.context.add_function(label, Function::Defined { parameters: Args::new(), body }, Entry::Label)?;
            }
        }
        Ok(body)
    }

    /// A declaration hides a theory's function of the same name.
    fn apply(&mut self, at: Sexp, name: &str, mut args: Args) -> Elaborated<TermId> {
        match self.context.functions.get(name).cloned() {
            Some(Function::Declared(symbol)) => {
                let sorts = self.terms().declaration(symbol).parameters.clone();
                self.coerce_all(&mut args, &sorts, at)?;
                Ok(self.terms().make(Op::Apply(symbol), &args))
            }
            Some(Function::Defined { parameters, body }) => {
                let sorts: Vec<Sort> = parameters.iter().map(|&parameter| self.terms().sort(parameter)).collect();
                self.coerce_all(&mut args, &sorts, at)?;
                if args.is_empty() {
                    return Ok(body);
                }
                if self.context.expanded > MAX_EXPANSION {
                    return fault(
                        Code::Limit,
                        at,
                        format!("the definitions expand to more than {MAX_EXPANSION} terms"),
                    );
                }
                let before = self.terms().size();
                let term = self.terms().expand(body, &parameters, &args, at.span());
                self.context.expanded += self.terms().size() - before;
                Ok(term)
            }
            None => self.apply_theory(at, name, args),
        }
    }

    /// `((as const sort) v)` and `((_ map f) a…)`.
    fn apply_qualified(&mut self, at: Sexp, head: Sexp, mut args: Args) -> Elaborated<TermId> {
        let mut words = head.items();
        match (words.next().and_then(Sexp::word), words.next().and_then(Sexp::symbol), words.next()) {
            (Some("as"), Some("const"), Some(sort)) => {
                let array = self.context.sort(sort)?;
                let SortKind::Array(_, element) = self.terms().kind(array) else {
                    return fault(Code::SortMismatch, sort, "expected an array sort");
                };
                self.coerce_all(&mut args, &[element], at)?;
                Ok(self.terms().make_sorted(Op::Const, &args, array))
            }
            (Some("as"), Some(name), Some(sort)) => {
                let (term, sort) = (self.apply(at, name, args)?, self.context.sort(sort)?);
                self.coerce(term, sort, at)
            }
            (Some("_"), Some("map"), Some(function)) => self.map(at, function, args),
            (Some("_"), Some("divisible"), Some(divisor)) => {
                args.push(Scope::new(self.context).term(divisor)?);
                let (remainder, zero) = (self.apply_theory(at, "mod", args)?, self.terms().integer(0));
                Ok(self.terms().make(Op::Equal, &[remainder, zero]))
            }
            (Some("_"), Some(name), _) => foreign::unknown(head, "function", name),
            _ => fault(Code::Syntax, head, "expected the name of a function"),
        }
    }

    /// `function` is a name, or a name with its signature: `(+ (Int Int) Int)`.
    fn map(&mut self, at: Sexp, function: Sexp, mut arrays: Args) -> Elaborated<TermId> {
        let Some(&first) = arrays.first() else { return fault(Code::SortMismatch, at, "`map` needs an array") };
        let (index, _) = self.array_sorts(first, at)?;
        let variable = self.terms().fresh_variable("i", index);
        self.terms().record_origin(variable, at.span());
        for array in &mut arrays {
            *array = self.apply_theory(at, "select", Args::from_slice(&[*array, variable]))?;
        }
        let body = self.apply(at, name(function.items().next().unwrap_or(function))?, arrays)?;
        self.terms().record_origin(body, at.span());
        self.abstraction(at, variable, body)
    }
}
