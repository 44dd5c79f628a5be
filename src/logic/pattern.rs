//! The patterns that a script gives its quantifiers. They are hints for matching, and change no meaning.

use super::{Args, TermId, Terms};

impl Terms {
    /// Notes that `parts` together are a pattern. It is kept with its innermost variable.
    pub(crate) fn add_pattern(&mut self, parts: Args) {
        if let Some(&variable) = parts.iter().flat_map(|&part| self.free_variables(part)).max() {
            self.patterns.entry(variable).or_default().push(parts);
        }
    }

    /// The patterns that have one of `variables` as their innermost.
    pub(crate) fn patterns(&self, variables: &[TermId]) -> Vec<Args> {
        variables.iter().filter_map(|variable| self.patterns.get(variable)).flatten().cloned().collect()
    }

    /// Gives `copies` the patterns of `variables`.
    pub(crate) fn copy_patterns(&mut self, variables: &[TermId], copies: &[TermId]) {
        for pattern in self.patterns(variables) {
            let copy = pattern.into_iter().map(|part| self.substitute(part, variables, copies)).collect();
            self.add_pattern(copy);
        }
    }
}
