//! `set-option` and `get-option`.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::State;
use crate::diagnostic::Code;
use crate::elaborate::smtlib::{Elaborated, fault, shaped};
use crate::syntax::smtlib::{Atom, Sexp};

/// The options that are known, with their first values. Models, assignments and assertions are kept in any case.
const DEFAULTS: [(&str, &str); 14] = [
    (":print-success", "false"),
    (":global-declarations", "false"),
    (":interactive-mode", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-models", "false"),
    (":produce-proofs", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":random-seed", "0"),
    (":timeout", "0"),
    (":verbosity", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":diagnostic-output-channel", "\"stderr\""),
];

/// z3's options for what apf always does. They can be turned on, but not off.
const ALWAYS_ON: [&str; 5] = [":auto-config", ":smt.ematching", ":smt.macro_finder", ":smt.mbqi", ":smt.quasi_macros"];

/// Where responses go.
pub(crate) enum Channel {
    Stdout,
    Stderr,
    /// They are appended to the file of this name.
    File(String),
}

/// Sends the responses from now on to a channel, or says why it cannot.
pub(crate) type Redirect<'a> = dyn FnMut(Channel) -> Result<(), String> + 'a;

impl Channel {
    /// `literal` is what stands between the quotes of a string.
    fn named(literal: &str) -> Channel {
        match literal {
            "stdout" => Channel::Stdout,
            "stderr" => Channel::Stderr,
            _ => Channel::File(literal.replace("\"\"", "\"")),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Options {
    changed: FxHashMap<&'static str, String>,
}

impl Options {
    pub(super) fn get(&self, key: &str) -> String {
        let default = || DEFAULTS.iter().find(|option| option.0 == key).map_or("unsupported", |option| option.1).into();
        self.changed.get(key).cloned().unwrap_or_else(default)
    }

    pub(super) fn is_on(&self, key: &str) -> bool {
        self.changed.get(key).is_some_and(|value| value == "true")
    }

    /// As in z3, it is in milliseconds, and 0 is none.
    pub(super) fn timeout(&self) -> Option<Duration> {
        self.changed.get(":timeout")?.parse().ok().filter(|&time| time > 0).map(Duration::from_millis)
    }
}

impl State {
    pub(super) fn set_option(&mut self, command: Sexp, redirect: &mut Redirect) -> Elaborated<Option<String>> {
        let known = |key: Sexp| DEFAULTS.iter().find(|option| key.atom() == Some(Atom::Keyword(option.0)));
        if let Some([_, key, value]) = command.tuple()
            && ALWAYS_ON.contains(&key.text())
            && value.symbol() == Some("true")
        {
            return Ok(None);
        }
        let Some(&(key, default)) = command.item(1).and_then(known) else { return Ok(Some("unsupported".into())) };
        let [_, _, value] = shaped(command, "(set-option :keyword value)")?;
        match (default, value.atom()) {
            ("false", Some(Atom::Symbol("true"))) if key == ":produce-proofs" => return Ok(Some("unsupported".into())),
            ("false", Some(Atom::Symbol("true" | "false"))) | ("0", Some(Atom::Numeral(_))) => {}
            // Nothing is ever written to the diagnostic channel, so it can be anything.
            ("\"stderr\"", Some(Atom::String(_))) => {}
            ("\"stdout\"", Some(Atom::String(literal))) => {
                redirect(Channel::named(literal)).or_else(|reason| fault(Code::Usage, value, reason))?
            }
            _ => return fault(Code::Syntax, value, format!("expected a value like {default}")),
        }
        let tracked = self.options.is_on(":produce-unsat-cores");
        self.options.changed.insert(key, value.symbol().unwrap_or(value.text()).into());
        self.context.global_declarations = self.options.is_on(":global-declarations");
        // The solver tracks a named assertion, or does not, from when it first sees it.
        if self.options.is_on(":produce-unsat-cores") != tracked {
            self.solver = Default::default();
        }
        Ok(None)
    }
}
