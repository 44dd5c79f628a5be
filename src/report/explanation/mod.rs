//! An explanation in words: each step with what it does, and what it made of the formula.
//!
//! The steps have the lecture's numbers. What the lecture does not need, such as lowering or a rewrite, stands between
//! them without a number, and only if it happened.

mod conclusion;
mod instances;
mod preparation;

use super::document::{Block, Document, Item, Text};
use crate::explain::Explanation;
use crate::ir::{Kind, Obligation, Verdict};
use crate::logic::{Lecture, Symbol, TermId};
use crate::source::Source;

/// A longer list is folded, down to its marked items and its first few others.
const LONGEST_LIST: usize = 16;
const FIRST_FEW: usize = 4;

/// The most characters of a formula: as a rule, and when everything is asked for.
const WIDTHS: [usize; 2] = [400, 4_000];

/// The most characters of a name in a title, or of a cell in a table.
const NARROW: usize = 60;

/// Folds long lists, unless `all`.
pub(crate) fn explanation(source: &Source, obligation: &Obligation, explanation: &Explanation, all: bool) -> Document {
    let mut writer = Writer { explanation, expected: obligation.expected, all, blocks: Vec::new() };
    let (line, name) = (source.line(obligation.span.start), clipped(&obligation.name, NARROW));
    writer.blocks.push(Block::Title(match obligation.kind {
        Kind::Claim => Text::new(&format!("Claim $ (line {line})"), [&name]),
        kind => Text::new(&format!("Procedure $: {} (line {line})", kind.name()), [&name]),
    }));
    writer.preparation();
    writer.instantiation();
    writer.conclusion();
    Document { blocks: writer.blocks }
}

struct Writer<'a> {
    explanation: &'a Explanation,
    expected: Verdict,
    all: bool,
    blocks: Vec<Block>,
}

impl Writer<'_> {
    fn heading(&mut self, text: impl Into<Text>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    fn say(&mut self, text: impl Into<Text>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    fn width(&self) -> usize {
        WIDTHS[usize::from(self.all)]
    }

    /// With its sums collected.
    fn show(&self, term: TermId) -> String {
        let Explanation { terms, names, .. } = self.explanation;
        terms.show_as(term, self.width(), Lecture { names, collects: true })
    }

    fn show_as_written(&self, term: TermId) -> String {
        let Explanation { terms, names, .. } = self.explanation;
        terms.show_as(term, self.width(), Lecture { names, collects: false })
    }

    fn name(&self, symbol: Symbol) -> String {
        let Explanation { terms, names, .. } = self.explanation;
        clipped(names.get(&symbol).map_or(terms.name(symbol), String::as_str), self.width())
    }

    /// `terms` with commas between them.
    fn commas(&self, terms: impl ExactSizeIterator<Item = TermId>) -> String {
        let (count, most) = (terms.len(), if self.all { usize::MAX } else { 2 * LONGEST_LIST });
        let shown = terms.take(most).map(|term| self.show(term)).chain((count > most).then(|| "…".to_owned()));
        clipped(&shown.collect::<Vec<_>>().join(", "), WIDTHS[1])
    }

    fn formulas(&mut self, formulas: &[TermId]) {
        let formulas = if formulas.is_empty() { &[TermId::TRUE] } else { formulas };
        self.list(formulas, |this, &formula| Text::formula(&this.show(formula)).into());
    }

    fn list<T>(&mut self, entries: &[T], item: impl Fn(&Self, &T) -> Item) {
        self.marked_list(entries, |_| false, item);
    }

    /// Only the entries that are shown are made into items.
    fn marked_list<T>(
        &mut self,
        entries: &[T],
        mut is_marked: impl FnMut(&T) -> bool,
        item: impl Fn(&Self, &T) -> Item,
    ) {
        let marks: Vec<bool> = entries.iter().map(&mut is_marked).collect();
        let few = if marks.contains(&true) { FIRST_FEW } else { LONGEST_LIST - FIRST_FEW };
        let folds = !self.all && entries.len() > LONGEST_LIST;
        let shown =
            entries.iter().zip(marks).enumerate().filter(|(place, (_, marked))| !folds || *marked || *place < few);
        let mut items: Vec<Item> =
            shown.map(|(_, (entry, is_marked))| Item { is_marked, ..item(self, entry) }).collect();
        if items.len() < entries.len() {
            items.push(more(entries.len() - items.len()).into());
        }
        self.blocks.extend((!items.is_empty()).then_some(Block::List(items)));
    }
}

fn more(count: usize) -> Text {
    format!("… and {count} more, which --all shows").into()
}

fn labelled(label: impl Into<Text>, text: impl Into<Text>) -> Item {
    Item { label: label.into(), text: text.into(), ..Item::default() }
}

fn clipped(text: &str, limit: usize) -> String {
    match text.chars().nth(limit) {
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}
