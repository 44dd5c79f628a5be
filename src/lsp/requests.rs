//! Which function answers which request about a document.

use lsp_server::{ErrorCode, Request, ResponseError};
use lsp_types::request::{
    CodeActionRequest, CodeLensRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest, GotoDefinition,
    HoverRequest, InlayHintRequest, PrepareRenameRequest, References, Rename, Request as Method, SignatureHelpRequest,
};
use serde::Deserialize;
use serde_json::Value;

use super::client::Client;
use super::document::{Document, Subject};
use super::{completion, diagnostics, hover, marks, navigation, rename, signature};

pub(super) struct Refusal {
    code: ErrorCode,
    message: String,
}

impl Refusal {
    pub(super) fn new(code: ErrorCode, message: impl Into<String>) -> Refusal {
        Refusal { code, message: message.into() }
    }

    pub(super) fn cancelled() -> Refusal {
        Refusal::new(ErrorCode::RequestCanceled, "cancelled")
    }
}

impl From<Refusal> for ResponseError {
    fn from(Refusal { code, message }: Refusal) -> ResponseError {
        ResponseError { code: code as i32, message, data: None }
    }
}

pub(super) fn asks_for_verdicts(request: &Request) -> bool {
    matches!(request.method.as_str(), InlayHintRequest::METHOD | CodeLensRequest::METHOD)
}

pub(super) fn answer(request: &Request, document: Option<&Document>, client: Client) -> Result<Value, Refusal> {
    let asked = Asked { params: &request.params, subject: document.and_then(Document::subject) };
    match request.method.as_str() {
        CodeActionRequest::METHOD => asked.by::<CodeActionRequest>(|it, params| Some(diagnostics::fixes(it, &params))),
        CodeLensRequest::METHOD => asked.by::<CodeLensRequest>(|it, _| Some(marks::lenses(it.findings))),
        InlayHintRequest::METHOD => {
            asked.by::<InlayHintRequest>(|it, params| Some(marks::hints(it.findings, params.range)))
        }
        Completion::METHOD => asked.by::<Completion>(|it, params| {
            completion::complete(it.analysis, it.offset(params.text_document_position.position)).map(Into::into)
        }),
        SignatureHelpRequest::METHOD => asked.by::<SignatureHelpRequest>(|it, params| {
            signature::help(it.analysis, it.offset(params.text_document_position_params.position))
        }),
        HoverRequest::METHOD => asked.by::<HoverRequest>(|it, params| {
            hover::hover(it.analysis, it.offset(params.text_document_position_params.position), client.has_markdown)
        }),
        GotoDefinition::METHOD => asked.by::<GotoDefinition>(|it, params| {
            navigation::definition(it, it.offset(params.text_document_position_params.position)).map(Into::into)
        }),
        References::METHOD => asked.by::<References>(|it, params| {
            let offset = it.offset(params.text_document_position.position);
            navigation::references(it, offset, params.context.include_declaration)
        }),
        DocumentHighlightRequest::METHOD => asked.by::<DocumentHighlightRequest>(|it, params| {
            navigation::highlights(it.analysis, it.offset(params.text_document_position_params.position))
        }),
        DocumentSymbolRequest::METHOD => {
            asked.by::<DocumentSymbolRequest>(|it, _| Some(navigation::symbols(it, client.has_nested_symbols)))
        }
        PrepareRenameRequest::METHOD => {
            asked.by::<PrepareRenameRequest>(|it, params| rename::prepare(it.analysis, it.offset(params.position)))
        }
        Rename::METHOD => asked.or_refuse::<Rename>(|it, params| {
            rename::rename(it, it.offset(params.text_document_position.position), &params.new_name).map(Some)
        }),
        method => Err(Refusal::new(ErrorCode::MethodNotFound, format!("apf does not answer `{method}`"))),
    }
}

struct Asked<'a> {
    params: &'a Value,
    subject: Option<Subject<'a>>,
}

impl Asked<'_> {
    fn by<M: Method>(self, handler: impl FnOnce(Subject, M::Params) -> M::Result) -> Result<Value, Refusal> {
        self.or_refuse::<M>(|subject, params| Ok(handler(subject, params)))
    }

    /// Of a document that is not open, nothing is known, which every request has `null` for.
    fn or_refuse<M: Method>(
        self,
        handler: impl FnOnce(Subject, M::Params) -> Result<M::Result, String>,
    ) -> Result<Value, Refusal> {
        let params = M::Params::deserialize(self.params)
            .map_err(|error| Refusal::new(ErrorCode::InvalidParams, error.to_string()))?;
        let Some(subject) = self.subject else { return Ok(Value::Null) };
        let result = handler(subject, params).map_err(|reason| Refusal::new(ErrorCode::RequestFailed, reason))?;
        Ok(serde_json::to_value(result).expect("the protocol's types are JSON"))
    }
}
