//! Terms: binders, annotations, and applications of the user's functions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::refusal::Intended;
use super::sort::too_large;
use super::{Context, Elaborated, Entry, Function, Logic, fault, foreign, list, name, refused, shaped};
use crate::diagnostic::{Code, Span};
use crate::limits::{MAX_DIGITS, MAX_EXPANSION, MAX_VARIABLES, deep};
use crate::logic::{Args, Features, Number, Op, Sort, SortKind, TermId, Terms};
use crate::syntax::smtlib::{Atom, Sexp};

/// The local names of one command.
pub(super) struct Scope<'c, 'a> {
    pub(super) context: &'c mut Context,
    locals: FxHashMap<&'a str, Local>,
    /// Each binding in force, with the one that it hides.
    hidden: Vec<(&'a str, Option<Local>)>,
    /// How many bound variables are in scope.
    variables: usize,
    /// The uses of names that have a refused declaration besides their meaning.
    disputed: Vec<(&'a str, Span)>,
    /// Whether such a name is read as that declaration. This is a second reading, so the labels exist already.
    is_as_intended: bool,
}

#[derive(Clone, Copy)]
struct Local {
    term: TermId,
    /// The place of its binding in [`Scope::hidden`].
    place: usize,
}

impl Context {
    /// The result of `read`, unless it uses a name that may mean a refused declaration. It cannot mean one under which
    /// the term would be ill sorted.
    pub(super) fn unambiguous<'a, T>(&mut self, read: impl Fn(&mut Scope<'_, 'a>) -> Elaborated<T>) -> Elaborated<T> {
        let mut scope = Scope::new(self);
        let result = read(&mut scope)?;
        let disputed = scope.disputed;
        let unknown =
            disputed.iter().find(|(name, _)| matches!(self.refusals.functions.get(*name), Some(Intended::Unknown)));
        match unknown.or_else(|| disputed.first().filter(|_| read(&mut Scope::as_intended(self)).is_ok())) {
            Some(&(name, span)) => refused(name, span),
            None => Ok(result),
        }
    }
}

impl<'c, 'a> Scope<'c, 'a> {
    pub(super) fn new(context: &'c mut Context) -> Self {
        let (locals, hidden, disputed) = Default::default();
        Self { context, locals, hidden, variables: 0, disputed, is_as_intended: false }
    }

    fn as_intended(context: &'c mut Context) -> Self {
        Self { is_as_intended: true, ..Self::new(context) }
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
                Some(local) => return Ok(local.term),
                None => self.apply(sexp, name, Args::new())?,
            },
            Some(Atom::Numeral(digits)) if !self.context.logic.is_some_and(Logic::has_real_numerals) => {
                self.numeral(sexp, digits, Sort::INT)?
            }
            Some(Atom::Numeral(digits) | Atom::Decimal(digits)) => self.numeral(sexp, digits, Sort::REAL)?,
            Some(Atom::Malformed) => return fault(Code::Syntax, sexp, "this is neither a number nor a name"),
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
            Some("lambda") if !self.is_declared("lambda") => self.lambda(sexp),
            Some("!") if items.len() > 1 || !self.is_declared("!") => self.annotated(sexp),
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
                    Some(name) => self.call(sexp, name, args),
                    None => self.apply_qualified(sexp, head, args),
                }
            }
        }
    }

    /// Whether the script has declared a function `name`, or has tried to.
    fn is_declared(&self, name: &str) -> bool {
        self.context.functions.contains_key(name) || self.context.refusals.functions.contains_key(name)
    }

    fn bind(&mut self, name: &'a str, term: TermId) {
        let local = Local { term, place: self.hidden.len() };
        self.hidden.push((name, self.locals.insert(name, local)));
    }

    /// Fails if one of the latest bindings, which are the items of `bindings`, hides another of them.
    fn check_distinct(&self, bindings: Sexp) -> Elaborated<()> {
        let first = self.hidden.len() - bindings.items().len();
        let mut latest = self.hidden[first..].iter().zip(bindings.items());
        match latest.find(|((_, hidden), _)| hidden.is_some_and(|hidden| hidden.place >= first)) {
            Some(((name, _), binding)) => fault(Code::Duplicate, binding, format!("`{name}` is bound twice")),
            None => Ok(()),
        }
    }

    fn unbind(&mut self, keep: usize) {
        for (name, hidden) in self.hidden.drain(keep..).rev() {
            match hidden {
                Some(local) => self.locals.insert(name, local),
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
        self.check_distinct(bindings)?;
        self.term(body)
    }

    pub(super) fn bind_parameters(&mut self, declarations: Sexp<'a>) -> Elaborated<Args> {
        let parameters = self.bind_variables(declarations)?;
        self.check_distinct(declarations).map(|()| parameters)
    }

    /// A name may occur twice, since the standard reads the list as nested binders.
    fn bind_variables(&mut self, declarations: Sexp<'a>) -> Elaborated<Args> {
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
            None => too_large(at),
        }
    }

    /// `:named` makes a label, and `:pattern` a hint. Other attributes mean nothing.
    fn annotated(&mut self, sexp: Sexp<'a>) -> Elaborated<TermId> {
        let Some(body) = sexp.items().nth(1) else {
            return fault(Code::Syntax, sexp, "expected (! term attribute…)");
        };
        let body = self.term(body)?;
        let is_keyword = |item: &Sexp| matches!(item.atom(), Some(Atom::Keyword(_)));
        let mut attributes = sexp.items().skip(2).peekable();
        while let Some(key) = attributes.next() {
            match (key.atom(), attributes.next_if(|value| !is_keyword(value))) {
                (Some(Atom::Keyword(":named")), Some(label)) => self.label(label, body)?,
                (Some(Atom::Keyword(":named")), None) => return fault(Code::Syntax, key, "expected a name after this"),
                (Some(Atom::Keyword(":pattern")), Some(parts)) => self.pattern(parts),
                (Some(Atom::Keyword(_)), _) => {}
                _ => return fault(Code::Syntax, key, "expected a keyword"),
            }
        }
        Ok(body)
    }

    /// A pattern is only a hint, so one that cannot be read is left out. It makes no labels.
    fn pattern(&mut self, parts: Sexp<'a>) {
        let (hidden, variables, disputed) = (self.hidden.len(), self.variables, self.disputed.len());
        let was_as_intended = std::mem::replace(&mut self.is_as_intended, true);
        if let Ok(parts) = parts.items().map(|part| self.term(part)).collect() {
            self.terms().add_pattern(parts);
        }
        self.unbind(hidden);
        self.disputed.truncate(disputed);
        (self.variables, self.is_as_intended) = (variables, was_as_intended);
    }

    fn label(&mut self, label: Sexp, body: TermId) -> Elaborated<()> {
        if !self.terms().is_ground(body) {
            return fault(Code::Syntax, label, "a named term cannot have a free variable");
        }
        if self.is_as_intended {
            return Ok(());
        }
        self.context.add_function(label, Function::Defined { parameters: Args::new(), body }, Entry::Label)
    }

    /// A variable hides a function of the same name.
    fn call(&mut self, at: Sexp, name: &'a str, args: Args) -> Elaborated<TermId> {
        if self.locals.contains_key(name) {
            return fault(Code::SortMismatch, at, format!("`{name}` is a variable here, and takes no arguments"));
        }
        self.apply(at, name, args)
    }

    /// What the script has made of `name`, if anything.
    fn function(&mut self, at: Sexp, name: &'a str) -> Elaborated<Option<Function>> {
        let accepted = self.context.functions.get(name);
        match self.context.refusals.functions.get(name) {
            None => {}
            Some(Intended::Known(intended)) if self.is_as_intended => return Ok(Some(intended.clone())),
            Some(Intended::Unknown) if accepted.is_none() => return refused(name, at.span()),
            Some(_) => self.disputed.push((name, at.span())),
        }
        Ok(accepted.cloned())
    }

    /// A declaration hides a theory's function of the same name.
    fn apply(&mut self, at: Sexp, name: &'a str, mut args: Args) -> Elaborated<TermId> {
        match self.function(at, name)? {
            Some(function @ (Function::Declared(symbol) | Function::Recursive(symbol))) => {
                let sorts = self.terms().declaration(symbol).parameters.clone();
                self.coerce_all(&mut args, &sorts, at)?;
                let op = if let Function::Recursive(_) = function { Op::Call(symbol) } else { Op::Apply(symbol) };
                Ok(self.terms().make(op, &args))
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

    /// `((as name sort) t…)`, `((as const sort) v)`, `((_ map f) a…)` and `((_ divisible n) t)`.
    fn apply_qualified(&mut self, at: Sexp, head: Sexp<'a>, mut args: Args) -> Elaborated<TermId> {
        let last = head.tuple().map(|[_, _, last]| last);
        match (head.item(0).and_then(Sexp::word), head.item(1).and_then(Sexp::symbol), last) {
            (Some("as"), Some("const"), Some(sort)) if !self.means_own_const(sort, &args) => {
                let array = self.context.sort(sort)?;
                let SortKind::Array(_, element) = self.terms().kind(array) else {
                    return fault(Code::SortMismatch, sort, "expected an array sort");
                };
                self.coerce_all(&mut args, &[element], at)?;
                Ok(self.terms().make_sorted(Op::Const, &args, array))
            }
            (Some("as"), Some(name), Some(sort)) => {
                let (term, sort) = (self.call(at, name, args)?, self.context.sort(sort)?);
                self.coerce(term, sort, at)
            }
            (Some("_"), Some("map"), Some(function)) => self.map(at, function, args),
            (Some("_"), Some("divisible"), Some(divisor)) => {
                match divisor.atom() {
                    Some(Atom::Numeral(digits)) if digits.bytes().any(|digit| digit != b'0') => {
                        args.push(self.numeral(divisor, digits, Sort::INT)?)
                    }
                    _ => return fault(Code::Syntax, divisor, "expected a positive numeral"),
                }
                let (remainder, zero) = (self.apply_theory(at, "mod", args)?, self.terms().integer(0));
                Ok(self.terms().make(Op::Equal, &[remainder, zero]))
            }
            (Some("_"), Some(name), _) => foreign::unknown(head, "function", name),
            _ => fault(Code::Syntax, head, "expected the name of a function"),
        }
    }

    /// Whether `((as const sort) args…)` may apply the script's own `const`, and so is not a constant array.
    fn means_own_const(&mut self, sort: Sexp, args: &[TermId]) -> bool {
        let context = &mut *self.context;
        let (sort, terms) = (context.sort(sort).ok(), &context.terms);
        let rank = context.functions.get("const").map(|function| match function {
            &Function::Declared(symbol) | &Function::Recursive(symbol) => {
                (terms.declaration(symbol).parameters.len(), terms.declaration(symbol).sort)
            }
            Function::Defined { parameters, body } => (parameters.len(), terms.sort(*body)),
        });
        context.refusals.functions.contains_key("const")
            || rank.is_some_and(|rank| (args.len(), sort) == (rank.0, Some(rank.1)))
    }

    /// `function` is a name, or a name with its signature: `(+ (Int Int) Int)`.
    fn map(&mut self, at: Sexp, function: Sexp<'a>, mut arrays: Args) -> Elaborated<TermId> {
        let Some(&first) = arrays.first() else { return fault(Code::SortMismatch, at, "`map` needs an array") };
        let (index, _) = self.array_sorts(first, at)?;
        let variable = self.terms().fresh_variable("i", index);
        self.terms().record_origin(variable, at.span());
        for array in &mut arrays {
            *array = self.apply_theory(at, "select", Args::from_slice(&[*array, variable]))?;
        }
        let body = self.call(at, name(function.items().next().unwrap_or(function))?, arrays)?;
        self.terms().record_origin(body, at.span());
        self.abstraction(at, variable, body)
    }
}
