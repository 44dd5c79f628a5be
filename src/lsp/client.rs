//! What the client can do, and what the server offers in return.

use lsp_types::{CompletionItemKind, SymbolKind};
use serde_json::{Value, json};

use super::inference;
use super::text::Encoding;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Client {
    pub(super) encoding: Encoding,
    pub(super) has_markdown: bool,
    pub(super) has_nested_symbols: bool,
    /// These two kinds are not among those that every client knows.
    pub(super) has_struct_symbols: bool,
    pub(super) has_constant_completions: bool,
    pub(super) has_related_information: bool,
    pub(super) has_label_offsets: bool,
    /// Without them an action cannot carry an edit, so there are no quick fixes.
    pub(super) has_action_literals: bool,
    pub(super) has_preferred_actions: bool,
    /// Whether the server may ask it to change a text.
    pub(super) applies_edits: bool,
    has_prepare_rename: bool,
    /// Verdicts are shown as inlay hints, and else as code lenses.
    has_inlay_hints: bool,
    /// The request that makes it ask for them again, if it takes that.
    pub(super) refresh: Option<&'static str>,
}

impl Client {
    /// Each capability is read on its own, so that one of an unforeseen shape does not cost the others.
    pub(super) fn new(capabilities: &Value) -> Client {
        let is_set = |path: &str| capabilities.pointer(path) == Some(&Value::Bool(true));
        let list = |path: &str| capabilities.pointer(path).and_then(Value::as_array).into_iter().flatten();
        let is_given = |path: &str| capabilities.pointer(path).is_some_and(Value::is_object);
        let has = |path: &str, member: Value| list(path).any(|each| *each == member);
        let has_inlay_hints = capabilities.pointer("/textDocument/inlayHint").is_some_and(|given| !given.is_null());
        let (support, refresh) = match has_inlay_hints {
            true => ("/workspace/inlayHint/refreshSupport", "workspace/inlayHint/refresh"),
            false => ("/workspace/codeLens/refreshSupport", "workspace/codeLens/refresh"),
        };
        let encoding = list("/general/positionEncodings").find_map(|name| Encoding::named(name.as_str()?));
        Client {
            encoding: encoding.unwrap_or_default(),
            has_markdown: has("/textDocument/hover/contentFormat", json!("markdown")),
            has_nested_symbols: is_set("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            has_struct_symbols: has("/textDocument/documentSymbol/symbolKind/valueSet", json!(SymbolKind::STRUCT)),
            has_constant_completions: has(
                "/textDocument/completion/completionItemKind/valueSet",
                json!(CompletionItemKind::CONSTANT),
            ),
            has_related_information: is_set("/textDocument/publishDiagnostics/relatedInformation"),
            has_label_offsets: is_set(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            has_action_literals: is_given("/textDocument/codeAction/codeActionLiteralSupport"),
            has_preferred_actions: is_set("/textDocument/codeAction/isPreferredSupport"),
            applies_edits: is_set("/workspace/applyEdit"),
            has_prepare_rename: is_set("/textDocument/rename/prepareSupport"),
            has_inlay_hints,
            refresh: is_set(support).then_some(refresh),
        }
    }

    /// The result of `initialize`.
    pub(super) fn offer(self) -> Value {
        let actions = if self.has_action_literals { json!({"codeActionKinds": ["quickfix"]}) } else { json!(false) };
        let rename = if self.has_prepare_rename { json!({"prepareProvider": true}) } else { json!(true) };
        let mut capabilities = json!({
            "positionEncoding": self.encoding.name(),
            "textDocumentSync": {"openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL},
            "codeActionProvider": actions,
            "completionProvider": {"triggerCharacters": ["."]},
            "definitionProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": rename,
            "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        });
        if self.applies_edits {
            capabilities["executeCommandProvider"] = json!({"commands": [inference::COMMAND]});
        }
        let verdicts = if self.has_inlay_hints { "inlayHintProvider" } else { "codeLensProvider" };
        capabilities[verdicts] = json!({"resolveProvider": false});
        json!({"capabilities": capabilities, "serverInfo": {"name": "apf", "version": env!("CARGO_PKG_VERSION")}})
    }
}
