//! The code action that infers invariants.
//!
//! That can take seconds, so the action is a command, which starts a thread. The server asks the client to make the edit
//! once the thread has found it, unless the text has changed by then.

use std::io;
use std::sync::mpsc::Sender;

use lsp_types::{CodeActionKind, TextEdit};
use serde_json::{Value, json};

use super::document::Subject;
use super::{Event, contained};
use crate::check::completion::{Completion, complete};
use crate::check::{Options, Outcome};
use crate::diagnostic::Span;
use crate::ir::procedure::{Block, Statement};
use crate::limits::Deadline;
use crate::source::Language;

pub(super) const COMMAND: &str = "apf.inferInvariants";
pub(super) const TITLE: &str = "Infer invariants";

pub(super) struct Inferred {
    pub(super) revision: u64,
    /// A `WorkspaceEdit`, if anything was found.
    pub(super) edit: Option<Value>,
    /// What to tell the user, if the procedure does not verify even so.
    pub(super) shortfall: Option<String>,
}

/// The action, if `asked` is in a procedure that has a loop and a failure.
pub(super) fn action(subject: Subject, asked: Span) -> Option<Value> {
    let mut failures = subject.findings.verdicts.values().filter_map(|settled| settled.failure.as_ref()).peekable();
    (subject.options.language == Language::Apf && failures.peek().is_some()).then_some(())?;
    let procedure = subject.analysis.draft().module.program.procedures.iter().find(|it| it.extent.contains(asked))?;
    let has_loop = procedure.body.iter().flat_map(Block::statements).any(|it| matches!(it, Statement::Loop(_)));
    (has_loop && failures.any(|failure| procedure.extent.contains(failure.span))).then(|| {
        let command = json!({"title": TITLE, "command": COMMAND, "arguments": [subject.uri, &*procedure.name]});
        json!({"title": TITLE, "kind": CodeActionKind::QUICKFIX, "command": command})
    })
}

/// Starts on the procedure `name`. The result comes as an event, unless `limit` passes first.
pub(super) fn start(subject: Subject, name: String, limit: Deadline, events: Sender<Event>) -> io::Result<()> {
    let (text, uri, revision) = (subject.analysis.text.clone(), subject.uri.to_owned(), subject.findings.revision);
    let options = Options { only: vec![name.clone()], deadline: limit.clone(), ..subject.options.clone() };
    let work = move || {
        let Some(Completion { edits, checked, .. }) = contained(|| complete(&text.source, &options, &limit)) else {
            return;
        };
        let shortfall = match (&edits[..], checked.outcomes.iter().all(Outcome::holds)) {
            (_, true) => None,
            _ if checked.outcomes.iter().any(Outcome::is_refuted_by_run) => {
                Some(format!("No invariant can help: a run of `{name}` goes wrong."))
            }
            ([], _) => Some(format!("apf has found no invariants that help to prove `{name}`.")),
            _ => Some(format!("These invariants hold, but do not prove all of `{name}`.")),
        };
        let edits: Vec<TextEdit> = edits.into_iter().map(|(span, new)| TextEdit::new(text.range(span), new)).collect();
        let edit = (!edits.is_empty()).then(|| json!({"changes": {uri: edits}}));
        // The loop is gone only when the process is about to end.
        let _ = events.send(Event::Inferred(Inferred { revision, edit, shortfall }));
    };
    std::thread::Builder::new().spawn(work).map(drop)
}
