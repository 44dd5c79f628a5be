//! `apf check --watch`: check again whenever a file is saved.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use notify::{Event, RecursiveMode, Watcher};

use super::input;

/// A save is often several events, such as a write to a new file and then a rename.
const QUIET: Duration = Duration::from_millis(40);

/// Calls `check` now and after each change of the sources under `paths`, for as long as it returns true.
pub(super) fn watch(paths: &[PathBuf], mut check: impl FnMut() -> bool) -> notify::Result<()> {
    let (sender, events) = mpsc::channel();
    // Reading a file is an event too, and must not cause another check.
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if !event.is_ok_and(|event| event.kind.is_access()) {
            let _ = sender.send(());
        }
    })?;
    for path in paths {
        // An editor may replace the file, so its folder is what lasts. A link's target is what gets saved.
        let real = path.canonicalize().unwrap_or_else(|_| path.clone());
        let folder = real.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        match real.is_dir() {
            true => watcher.watch(&real, RecursiveMode::Recursive)?,
            false => watcher.watch(folder, RecursiveMode::NonRecursive)?,
        }
    }
    let mut checked = None;
    loop {
        let current = Some(contents(paths));
        if current != checked {
            checked = current;
            if io::stdout().is_terminal() {
                let _ = io::stdout().write_all(b"\x1b[2J\x1b[H");
            }
            if !check() {
                return Ok(());
            }
            let _ = writeln!(io::stderr(), "watching for changes; press Ctrl-C to stop");
        }
        if events.recv().is_err() {
            return Ok(());
        }
        while events.recv_timeout(QUIET).is_ok() {}
    }
}

/// The name and the text of each source, so that a change to any other file in its folder is passed over.
fn contents(paths: &[PathBuf]) -> Vec<Option<(String, String)>> {
    let sources = paths.iter().flat_map(|path| input::files(path)).map(|file| input::read(&file?));
    sources.map(|source| source.ok().map(|source| (source.name, source.text))).collect()
}
