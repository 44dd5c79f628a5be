//! Terms and sorts in the notation of `.apf`, for messages, or in that of a lecture, for explanations.
//!
//! A term can be exponentially longer written out than stored, so printing stops at a given length.

mod lecture;

pub(crate) use self::lecture::Lecture;
use super::{Op, Shape, Sort, SortKind, Symbol, TermId, Terms};
use crate::limits::deep;

/// How tightly a form binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Binder,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

impl Terms {
    /// `term` in at most `limit` characters, of which the last is `…` if there is more.
    pub(crate) fn show(&self, term: TermId, limit: usize) -> String {
        self.print(term, limit, Notation::Plain)
    }

    /// The same, with `0 <= i < n` for `0 <= i && i < n`.
    pub(crate) fn show_chained(&self, term: TermId, limit: usize) -> String {
        self.print(term, limit, Notation::Chained)
    }

    /// The same, in mathematical notation.
    pub(crate) fn show_as(&self, term: TermId, limit: usize, lecture: Lecture) -> String {
        self.print(term, limit, Notation::Lecture(lecture))
    }

    fn print(&self, term: TermId, limit: usize, notation: Notation) -> String {
        let mut printer = Printer { terms: self, notation, text: String::new(), visits: 2 * limit };
        printer.term(term, Level::Binder);
        if printer.text.chars().count() <= limit {
            return printer.text;
        }
        printer.text.chars().take(limit.saturating_sub(1)).chain(['…']).collect()
    }

    pub(crate) fn show_sort(&self, sort: Sort) -> String {
        let show = |sort| self.show_sort(sort);
        match self.kind(sort) {
            SortKind::Bool => "bool".to_owned(),
            SortKind::Int => "int".to_owned(),
            SortKind::Real => "real".to_owned(),
            SortKind::Declared { name, .. } => self.name(name).to_owned(),
            SortKind::Array(index, element) => format!("array<{}, {}>", show(index), show(element)),
            SortKind::Set(member) => format!("set<{}>", show(member)),
            SortKind::Bag(member) => format!("bag<{}>", show(member)),
            SortKind::Bounded(Shape::List, element) => format!("{}[]", show(element)),
            SortKind::Bounded(Shape::Vector, element) => format!("vec<{}>", show(element)),
            SortKind::Bounded(Shape::Map(key), element) => format!("map<{}, {}>", show(key), show(element)),
            SortKind::Bounded(Shape::Domain(place), element) => {
                format!("array<{}, {}>", self.domain(place).name, show(element))
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Notation<'a> {
    Plain,
    Chained,
    Lecture(Lecture<'a>),
}

struct Printer<'a> {
    terms: &'a Terms,
    notation: Notation<'a>,
    text: String,
    /// How many more subterms may be entered. This bounds the time and the depth of recursion.
    visits: usize,
}

impl<'a> Printer<'a> {
    fn lecture(&self) -> Option<Lecture<'a>> {
        if let Notation::Lecture(lecture) = self.notation { Some(lecture) } else { None }
    }

    fn name(&self, symbol: Symbol) -> &'a str {
        let chosen = self.lecture().and_then(|lecture| lecture.names.get(&symbol));
        chosen.map_or(self.terms.name(symbol), String::as_str)
    }

    /// Parenthesises `term` if it binds less tightly than `context`.
    fn term(&mut self, term: TermId, context: Level) {
        let Some(visits) = self.visits.checked_sub(1) else { return self.text.push('…') };
        self.visits = visits;
        let start = self.text.len();
        if deep(|| self.form(term)) < context {
            self.text.insert(start, '(');
            self.text.push(')');
        }
    }

    fn form(&mut self, term: TermId) -> Level {
        use Level::*;
        if let Some(level) = self.lecture().and_then(|lecture| self.lecture_form(term, lecture)) {
            return level;
        }
        let terms = self.terms;
        let args = terms.args(term);
        match terms.op(term) {
            Op::True => self.template("true", &[], Atom),
            Op::False => self.template("false", &[], Atom),
            Op::Numeral(_) => {
                let value = terms.constant(term).expect("a numeral is a constant");
                self.text += &value.to_string();
                if !value.is_integer() {
                    Product
                } else if value.is_negative() {
                    Sign
                } else {
                    Atom
                }
            }
            Op::Variable(symbol) | Op::Apply(symbol) if args.is_empty() => {
                self.text += self.name(symbol);
                Atom
            }
            Op::Variable(symbol) | Op::Apply(symbol) | Op::Call(symbol) => self.call(self.name(symbol), args),
            Op::Not if terms.op(args[0]) == Op::Equal => self.infix(" != ", terms.args(args[0]), Sum, Sum, Comparison),
            Op::Not => self.template("!_", &[(args[0], Atom)], Not),
            Op::And if args.is_empty() => self.template("true", &[], Atom),
            Op::Or if args.is_empty() => self.template("false", &[], Atom),
            Op::And if matches!(self.notation, Notation::Chained) => self.conjunction(args, [" && ", " <= "]),
            Op::And => self.infix(" && ", args, And, And, And),
            Op::Or => self.infix(" || ", args, Or, Or, Or),
            Op::Implies => self.infix(" -> ", args, Or, Implies, Implies),
            Op::Equal if terms.sort(args[0]) == Sort::BOOL => self.infix(" <-> ", args, Implies, Implies, Iff),
            Op::Equal => self.infix(" == ", args, Sum, Sum, Comparison),
            Op::Less => self.infix(" < ", args, Sum, Sum, Comparison),
            Op::LessEq | Op::Subset => self.infix(" <= ", args, Sum, Sum, Comparison),
            Op::Greater => self.infix(" > ", args, Sum, Sum, Comparison),
            Op::GreaterEq => self.infix(" >= ", args, Sum, Sum, Comparison),
            Op::Member => self.infix(" in ", args, Sum, Sum, Comparison),
            Op::Add | Op::Union | Op::Concat => self.infix(" + ", args, Sum, Product, Sum),
            Op::Subtract | Op::Difference => self.infix(" - ", args, Sum, Product, Sum),
            Op::Multiply | Op::Intersection => self.infix(" * ", args, Product, Sign, Product),
            Op::Divide | Op::Quotient => self.infix(" / ", args, Product, Sign, Product),
            Op::Modulo => self.infix(" % ", args, Product, Sign, Product),
            Op::Negate => self.template("-_", &[(args[0], Atom)], Sign),
            Op::Ite => {
                self.template("if _ then _ else _", &[(args[0], Iff), (args[1], Iff), (args[2], Binder)], Binder)
            }
            Op::Read => self.template("_[_]", &[(args[0], Atom), (args[1], Binder)], Atom),
            Op::Write => self.template("_[_ := _]", &[(args[0], Atom), (args[1], Binder), (args[2], Binder)], Atom),
            Op::Forall => self.binder("forall ", term),
            Op::Exists => self.binder("exists ", term),
            Op::Lambda => self.binder("lambda ", term),
            Op::Field(place) => match terms.kind(terms.sort(args[0])) {
                SortKind::Bounded(Shape::Domain(domain), _) => {
                    self.template("_.", &[(args[0], Atom)], Atom);
                    self.text += terms.name(terms.domain(domain).fields[place as usize]);
                    Atom
                }
                _ => self.template("|_|", &[(args[0], Sum)], Atom),
            },
            Op::Literal => match terms.kind(terms.sort(term)) {
                SortKind::Set(_) | SortKind::Bounded(Shape::Map(_), _) => self.list("{", args, "}"),
                SortKind::Bag(_) => self.call("bag", args),
                _ => self.list("[", args, "]"),
            },
            Op::Extent => self.form(args[0]),
            Op::Distinct => self.call("distinct", args),
            Op::ToReal => self.call("real", args),
            Op::Floor => self.call("floor", args),
            Op::Witness => self.call("witness", args),
            Op::Const => self.call("const", args),
            Op::Default => self.call("default", args),
            Op::Keys => self.call("keys", args),
            Op::Multiset => self.call("multiset", args),
            Op::Elements => self.call("elements", args),
            Op::Sum => self.call("sum", args),
            Op::Slice => self.template("_[_.._]", &[(args[0], Atom), (args[1], Sum), (args[2], Sum)], Atom),
            Op::Members => match terms.args(args[0]) {
                &[variable, body] if terms.op(args[0]) == Op::Lambda => {
                    self.template("{ _ | _ }", &[(variable, Atom), (body, Binder)], Atom)
                }
                _ => self.form(args[0]),
            },
            Op::Complement => self.call("complement", args),
        }
    }

    /// Writes `pattern` with an operand for each `_`.
    fn template(&mut self, pattern: &str, operands: &[(TermId, Level)], level: Level) -> Level {
        for (place, piece) in pattern.split('_').enumerate() {
            self.text += piece;
            if let Some(&(operand, context)) = operands.get(place) {
                self.term(operand, context);
            }
        }
        level
    }

    fn infix(&mut self, operator: &str, operands: &[TermId], first: Level, rest: Level, level: Level) -> Level {
        for (place, &operand) in operands.iter().enumerate() {
            self.text += if place == 0 { "" } else { operator };
            let exhausted = self.visits == 0;
            self.term(operand, if place == 0 { first } else { rest });
            if exhausted {
                break;
            }
        }
        level
    }

    fn list(&mut self, open: &str, elements: &[TermId], close: &str) -> Level {
        self.text += open;
        self.infix(", ", elements, Level::Binder, Level::Binder, Level::Atom);
        self.text += close;
        Level::Atom
    }

    fn call(&mut self, name: &str, args: &[TermId]) -> Level {
        self.text += name;
        self.list("(", args, ")")
    }

    fn binder(&mut self, keyword: &str, term: TermId) -> Level {
        let (variables, body) = self.terms.binder(term);
        self.list(keyword, variables, ". ");
        self.term(body, Level::Binder);
        Level::Binder
    }
}
