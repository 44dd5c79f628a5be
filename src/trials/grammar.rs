//! Random text from a grammar of templates, in which `<name>` stands for a phrase of that kind.

use fastrand::Rng;

use super::Grammar;
use super::formulas::{COLLECTIONS, COMBINATORS, EDGES, GROUND, MULTISETS, NESTED, PLAIN, REWRITES, WILD};
use super::pieces::PIECES;
use super::scripts::{REGROUPING, SCRIPTS, WILD_SCRIPTS};
use super::sequences::{FOLDS, NOTATION, RECURSION, SEGMENTS, SEQUENCES, SLICES};

/// How deep phrases nest before only the safe templates are taken.
const MAX_DEPTH: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flavour {
    Plain,
    Rewrites,
    Combinators,
    Collections,
    Nested,
    Multisets,
    Notation,
    Slices,
    Folds,
    Segments,
    Recursion,
    Ground,
    Edges,
    /// Outside the fragment.
    Wild,
    /// Outside the fragment, about arrays that are terms in their indices.
    Pieces,
    /// SMT-LIB commands.
    Script,
    Regrouping,
    WildScript,
}

pub(super) struct Generator {
    rng: Rng,
    flavour: Flavour,
    rules: Vec<(&'static str, &'static str)>,
}

impl Generator {
    pub(super) fn new(seed: u64, flavour: Flavour) -> Generator {
        let grammars: &[Grammar] = match flavour {
            Flavour::Plain => &[PLAIN],
            Flavour::Rewrites => &[PLAIN, REWRITES],
            Flavour::Combinators => &[PLAIN, COMBINATORS],
            Flavour::Collections => &[PLAIN, COLLECTIONS],
            Flavour::Nested => &[PLAIN, COLLECTIONS, NESTED],
            Flavour::Multisets => &[PLAIN, COLLECTIONS, MULTISETS],
            Flavour::Notation => &[PLAIN, COLLECTIONS, NOTATION],
            Flavour::Slices => &[SEQUENCES, SLICES],
            Flavour::Folds => &[SEQUENCES, FOLDS],
            Flavour::Recursion => &[SEQUENCES, RECURSION],
            Flavour::Segments => &[SEGMENTS],
            Flavour::Ground => &[GROUND],
            Flavour::Edges => &[EDGES],
            Flavour::Wild => &[PLAIN, WILD],
            Flavour::Pieces => &[PIECES],
            Flavour::Script => &[SCRIPTS],
            Flavour::Regrouping => &[SCRIPTS, REGROUPING],
            Flavour::WildScript => &[SCRIPTS, REGROUPING, WILD_SCRIPTS],
        };
        Generator { rng: Rng::with_seed(seed), flavour, rules: grammars.concat() }
    }

    /// The parts of one case: conjuncts of a claim, or commands of a script.
    pub(super) fn parts(&mut self) -> Vec<String> {
        let (kind, count) = match self.flavour {
            Flavour::Ground => ("conjunct", 40..=120),
            Flavour::Edges | Flavour::Slices | Flavour::Folds | Flavour::Segments | Flavour::Recursion => {
                ("conjunct", 2..=3)
            }
            Flavour::Multisets | Flavour::Notation | Flavour::Wild | Flavour::Pieces => ("conjunct", 2..=6),
            Flavour::Script | Flavour::Regrouping | Flavour::WildScript => ("command", 3..=12),
            _ => ("conjunct", 2..=12),
        };
        let phrases: Vec<String> = (0..self.rng.usize(count)).map(|_| self.phrase(kind, 0)).collect();
        phrases.iter().flat_map(|phrase| phrase.lines()).map(|line| line.replace('$', "")).collect()
    }

    /// The variables and the body of a property that is in the fragment only after a rewrite.
    pub(super) fn rewritable(&mut self) -> (Vec<String>, String) {
        let (variables, kind) = if self.rng.bool() { (&["ii"][..], "single") } else { (&["ii", "jj"][..], "double") };
        let body = self.phrase(kind, 2).replace("$i", "ii").replace("$j", "jj");
        (variables.iter().map(|&name| name.into()).collect(), format!("({body})"))
    }

    pub(super) fn phrase(&mut self, kind: &str, depth: usize) -> String {
        let rules = self.rules.iter().filter(|rule| rule.0 == kind);
        let templates: Vec<&str> = rules.flat_map(|rule| rule.1.split(" | ")).collect();
        // A kind of one letter is a name, and ends the nesting whichever it is.
        let is_free = depth < MAX_DEPTH || kind.len() == 1;
        let mut rest = templates[self.rng.usize(..if is_free { templates.len() } else { 2 })];
        let mut text = String::new();
        while let Some((before, after)) = rest.split_once('<') {
            text += before;
            match after.split_once('>').filter(|hole| !hole.0.is_empty() && hole.0.chars().all(char::is_alphabetic)) {
                Some((kind, after)) => {
                    text += &self.phrase(kind, depth + 1);
                    rest = after;
                }
                None => {
                    text.push('<');
                    rest = after;
                }
            }
        }
        text + rest
    }
}
