//! From the paths on a command line to sources.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::check::Checked;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::limits::MAX_SOURCE_BYTES;
use crate::source::{Language, Source, decode};

/// An error that has no text to point into, in the shape that every format can report.
pub(super) struct Refusal {
    pub(super) source: Source,
    pub(super) checked: Checked,
}

impl Refusal {
    /// `name` is that of the file, or empty.
    pub(super) fn new(name: &str, code: Code, message: impl Into<String>) -> Refusal {
        let diagnostics = vec![Diagnostic::error(code, Span::default(), message)];
        Refusal { source: Source::new(name, ""), checked: Checked { outcomes: Vec::new(), diagnostics } }
    }

    fn unreadable(path: &Path, error: &io::Error) -> Refusal {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or(&cause);
        Refusal::new(&path.to_string_lossy(), Code::Unreadable, format!("cannot be read: {cause}"))
    }
}

/// `path` itself or, for a folder, the `.apf`, `.pi` and `.smt2` files at any depth in it, by name, but no hidden ones.
pub(super) fn files(path: &Path) -> Vec<Result<PathBuf, Refusal>> {
    if path == Path::new("-") || !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible);
    let found = entries.filter_map(|entry| match entry {
        Ok(entry) if Language::of(entry.path()).is_none() => None,
        Ok(entry) => match entry.path().metadata() {
            Ok(metadata) if metadata.is_dir() => None,
            // Opening a pipe would wait for a writer.
            Ok(metadata) if !metadata.is_file() => {
                Some(Err(Refusal::new(&entry.path().to_string_lossy(), Code::Unreadable, "this is not a plain file")))
            }
            _ => Some(Ok(entry.into_path())),
        },
        Err(error) => Some(Err(Refusal::unreadable(error.path().unwrap_or(path), error.io_error()?))),
    });
    let mut found: Vec<_> = found.collect();
    if found.is_empty() {
        found.push(Err(Refusal::new(
            &path.to_string_lossy(),
            Code::NothingToCheck,
            "this folder has no .apf, .pi or .smt2 files",
        )));
    }
    found
}

/// `-` is standard input.
pub(super) fn read(path: &Path) -> Result<Source, Refusal> {
    read_bytes(path).map(|(name, bytes)| Source::new(&name, &decode(bytes)))
}

/// The same, but the name and the bytes as they are.
pub(super) fn read_bytes(path: &Path) -> Result<(String, Vec<u8>), Refusal> {
    let name = if path == Path::new("-") { "<stdin>".into() } else { path.to_string_lossy() };
    // One byte past the limit is enough to be refused, and a device that never ends is not read for ever.
    let (mut bytes, most) = (Vec::new(), MAX_SOURCE_BYTES as u64 + 1);
    let read = match path == Path::new("-") {
        true => io::stdin().lock().take(most).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
    };
    match read {
        Ok(length) if length <= MAX_SOURCE_BYTES => Ok((name.into_owned(), bytes)),
        Ok(_) => Err(Refusal::new(&name, Code::Limit, format!("this is larger than {} MB", MAX_SOURCE_BYTES >> 20))),
        Err(error) => Err(Refusal::unreadable(Path::new(&*name), &error)),
    }
}
