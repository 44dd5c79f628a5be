//! Diagnostics and failed obligations in the protocol's terms, and the quick fixes that they carry.

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, DiagnosticRelatedInformation,
    DiagnosticSeverity, Location, NumberOrString, TextEdit, Uri, WorkspaceEdit,
};

use super::document::{Findings, Subject};
use super::text::Text;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::elaborate::Verdict;
use crate::report::Failure;

/// Of each kind. An editor would choke on more, long before anyone read them.
const MOST: usize = 1000;

/// The most characters of a fix that its title quotes.
const TITLE_WIDTH: usize = 80;

pub(super) fn all(uri: &Uri, findings: &Findings) -> Vec<lsp_types::Diagnostic> {
    let text = &findings.analysis.text;
    let faults = findings.diagnostics.iter().map(|diagnostic| fault(uri, text, diagnostic));
    let failures = findings.verdicts.values().filter_map(|settled| {
        let Failure { span, message, related } = settled.failure.as_ref()?;
        let label = match settled.verdict {
            Verdict::Unknown => (Severity::Warning, "unknown"),
            _ => (Severity::Error, settled.kind.name()),
        };
        Some(placed(uri, text, *span, label, message.clone(), related))
    });
    faults.take(MOST).chain(failures.take(MOST)).collect()
}

fn fault(uri: &Uri, text: &Text, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let Diagnostic { severity, code, span, message, label, related, note, help, fix: _ } = diagnostic;
    let more = [("", label), ("note: ", note), ("help: ", help)].into_iter();
    let more: String = more.filter_map(|(lead, line)| Some(format!("\n{lead}{}", line.as_ref()?))).collect();
    placed(uri, text, *span, (*severity, code.name()), format!("{message}{more}"), related)
}

fn placed(
    uri: &Uri,
    text: &Text,
    span: Span,
    (severity, code): (Severity, &str),
    message: String,
    related: &[(Span, String)],
) -> lsp_types::Diagnostic {
    let information = |(span, message): &(Span, String)| DiagnosticRelatedInformation {
        location: Location::new(uri.clone(), text.range(*span)),
        message: message.clone(),
    };
    lsp_types::Diagnostic {
        range: text.range(span),
        severity: Some(match severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        code: Some(NumberOrString::String(code.to_owned())),
        source: Some("apf".to_owned()),
        message,
        related_information: (!related.is_empty()).then(|| related.iter().map(information).collect()),
        ..lsp_types::Diagnostic::default()
    }
}

/// The fixes are those of the present text, whatever diagnostics the client still holds.
pub(super) fn fixes(
    Subject { uri, findings, analysis, .. }: Subject,
    params: &CodeActionParams,
) -> Vec<CodeActionOrCommand> {
    let wants = |kind: &CodeActionKind| [CodeActionKind::EMPTY, CodeActionKind::QUICKFIX].contains(kind);
    if params.context.only.as_ref().is_some_and(|kinds| !kinds.iter().any(wants)) {
        return Vec::new();
    }
    let (text, asked) = (&analysis.text, analysis.text.span(params.range));
    let touching = findings.diagnostics.iter().filter(|it| it.span.start <= asked.end && asked.start <= it.span.end);
    let action = |diagnostic: &Diagnostic| {
        let fix = diagnostic.fix.as_ref()?;
        let edit = TextEdit::new(text.range(diagnostic.span), fix.clone());
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            title: title(&text[diagnostic.span], fix),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![fault(uri, text, diagnostic)]),
            edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
            is_preferred: Some(true),
            ..CodeAction::default()
        }))
    };
    touching.filter_map(action).take(MOST).collect()
}

fn title(old: &str, new: &str) -> String {
    let (verb, quoted) = match (old, new) {
        (_, "") => ("Remove", old),
        ("", _) => ("Insert", new),
        _ => ("Replace with", new),
    };
    match quoted.char_indices().nth(TITLE_WIDTH) {
        Some((cut, _)) => format!("{verb} `{}…`", &quoted[..cut]),
        None => format!("{verb} `{quoted}`"),
    }
}
