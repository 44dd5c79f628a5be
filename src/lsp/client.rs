//! What the client can do, and what the server offers in return.

use serde_json::{Value, json};

use super::text::Encoding;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Client {
    pub(super) encoding: Encoding,
    pub(super) has_markdown: bool,
    pub(super) has_nested_symbols: bool,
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
        let has_inlay_hints = capabilities.pointer("/textDocument/inlayHint").is_some_and(|given| !given.is_null());
        let (support, refresh) = match has_inlay_hints {
            true => ("/workspace/inlayHint/refreshSupport", "workspace/inlayHint/refresh"),
            false => ("/workspace/codeLens/refreshSupport", "workspace/codeLens/refresh"),
        };
        let encoding = list("/general/positionEncodings").find_map(|name| Encoding::named(name.as_str()?));
        Client {
            encoding: encoding.unwrap_or_default(),
            has_markdown: list("/textDocument/hover/contentFormat").any(|format| format == "markdown"),
            has_nested_symbols: is_set("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            has_inlay_hints,
            refresh: is_set(support).then_some(refresh),
        }
    }

    /// The result of `initialize`.
    pub(super) fn offer(self) -> Value {
        let mut capabilities = json!({
            "positionEncoding": self.encoding.name(),
            "textDocumentSync": {"openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL},
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
            "completionProvider": {"triggerCharacters": ["."]},
            "definitionProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": {"prepareProvider": true},
            "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        });
        let verdicts = if self.has_inlay_hints { "inlayHintProvider" } else { "codeLensProvider" };
        capabilities[verdicts] = json!({"resolveProvider": false});
        json!({"capabilities": capabilities, "serverInfo": {"name": "apf", "version": env!("CARGO_PKG_VERSION")}})
    }
}
