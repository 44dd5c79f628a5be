//! From a name to its declaration and its other uses, and the outline of a document.

use lsp_types::{DocumentHighlight, DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind};

use super::analysis::Analysis;
use super::document::Subject;
use crate::elaborate::names::{Class, Declared};

pub(super) fn definition(Subject { uri, analysis, .. }: Subject, offset: u32) -> Option<Location> {
    Some(Location::new(uri.clone(), analysis.text.range(analysis.name_at(offset)?.1.name)))
}

pub(super) fn references(Subject { uri, analysis, .. }: Subject, offset: u32, all: bool) -> Option<Vec<Location>> {
    let (_, declared) = analysis.name_at(offset)?;
    let uses = analysis
        .occurrences(declared)
        .filter(|&name| all || name != declared.name || declared.class == Class::Inferred);
    Some(uses.map(|name| Location::new(uri.clone(), analysis.text.range(name))).collect())
}

pub(super) fn highlights(analysis: &Analysis, offset: u32) -> Option<Vec<DocumentHighlight>> {
    let names = analysis.occurrences(analysis.name_at(offset)?.1);
    Some(names.map(|name| DocumentHighlight { range: analysis.text.range(name), kind: None }).collect())
}

#[expect(deprecated, reason = "the protocol's types have no default to leave the field to")]
pub(super) fn symbols(Subject { uri, analysis, .. }: Subject, nested: bool) -> DocumentSymbolResponse {
    let (text, names) = (&analysis.text, analysis.names());
    let items = names.declarations().filter(|declared| declared.class.is_item());
    if !nested {
        let flat = |declared: &Declared| SymbolInformation {
            name: text[declared.name].to_owned(),
            kind: kind(declared.class),
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), text.range(declared.extent)),
            container_name: None,
        };
        return DocumentSymbolResponse::Flat(items.map(flat).collect());
    }
    let symbol = |declared: &Declared, children| DocumentSymbol {
        name: text[declared.name].to_owned(),
        detail: declared.sort.clone(),
        kind: kind(declared.class),
        tags: None,
        deprecated: None,
        // The names of one list share their extent, and would be drawn inside each other.
        range: text.range(if matches!(declared.class, Class::Constant | Class::Field) {
            declared.name
        } else {
            declared.extent
        }),
        selection_range: text.range(declared.name),
        children,
    };
    let fields = |record: &Declared| {
        record.parts.iter().filter_map(|&field| Some(symbol(names.meaning(field)?, None))).collect()
    };
    DocumentSymbolResponse::Nested(
        items.map(|it| symbol(it, (it.class == Class::Record).then(|| fields(it)))).collect(),
    )
}

fn kind(class: Class) -> SymbolKind {
    match class {
        Class::Sort => SymbolKind::CLASS,
        Class::Record => SymbolKind::STRUCT,
        Class::Constant => SymbolKind::CONSTANT,
        Class::Function | Class::Predicate => SymbolKind::FUNCTION,
        Class::Procedure => SymbolKind::METHOD,
        Class::Claim => SymbolKind::BOOLEAN,
        Class::Field => SymbolKind::FIELD,
        Class::Parameter | Class::Variable | Class::Bound | Class::Inferred => SymbolKind::VARIABLE,
    }
}
