//! Many students' copies of one course, in parallel. What goes wrong in a submission is its mark, and stops nothing.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::folder::{Listing, leads_into};
use super::{Attempt, Exercise, Fault, Status};
use crate::check::{Diagnosis, Progress};
use crate::diagnostic::Code;
use crate::parallel;

pub(crate) struct Student {
    pub(crate) name: String,
    pub(crate) folder: PathBuf,
    /// One for each exercise.
    pub(crate) marks: Vec<Mark>,
}

#[derive(Clone)]
pub(crate) struct Mark {
    pub(crate) status: Status,
    pub(crate) reason: Option<String>,
}

impl Student {
    pub(crate) fn passed(&self) -> usize {
        self.marks.iter().filter(|mark| mark.status == Status::Passed).count()
    }
}

/// `exercises` are those in `templates`, and `timeout` is for one copy of one exercise. Of an attempt, only what
/// `reason` makes of it is kept.
pub(crate) fn grade(
    exercises: &[Exercise],
    templates: &Path,
    folders: &[PathBuf],
    timeout: Duration,
    jobs: Option<NonZeroUsize>,
    progress: &Progress,
    reason: fn(&Attempt) -> Option<String>,
) -> Vec<Student> {
    let listings: Vec<_> = folders.iter().map(|folder| submission(folder, templates)).collect();
    let tasks: Vec<_> = listings.iter().flat_map(|listing| exercises.iter().map(move |each| (listing, each))).collect();
    progress.total.store(tasks.len() as u64, Relaxed);
    let marks = parallel::map(&tasks, jobs, |&(listing, exercise), limit| {
        let attempt = match listing {
            Ok(listing) => listing.attempt(exercise, timeout, Diagnosis::Off, limit),
            Err((status, fault)) => Attempt::refused(*status, fault.clone()),
        };
        progress.done.fetch_add((!limit.has_passed()).into(), Relaxed);
        Mark { status: attempt.status, reason: reason(&attempt) }
    });
    let rows = names(folders).into_iter().zip(folders).zip(marks.chunks(exercises.len()));
    rows.map(|((name, folder), marks)| Student { name, folder: folder.clone(), marks: marks.to_vec() }).collect()
}

/// A student's folder may be a link, but not into the teacher's, where the solutions are.
fn submission(folder: &Path, templates: &Path) -> Result<Listing, (Status, Fault)> {
    // With a `/` at its end, the path would mean the link's target.
    if folder.components().as_path().is_symlink() && leads_into(folder, templates) {
        let fault = Fault::about(folder, Code::Unreadable, "this is a link into the folder of the templates");
        return Err((Status::Error, fault));
    }
    Listing::of(folder, "apf").map_err(|fault| (Status::Missing, fault))
}

/// The names of the folders, or their paths if names do not tell them apart.
fn names(folders: &[PathBuf]) -> Vec<String> {
    let text = |path: &Path| path.to_string_lossy().into_owned();
    let short: Vec<String> = folders.iter().map(|folder| text(folder.file_name().map_or(folder, Path::new))).collect();
    let distinct: rustc_hash::FxHashSet<&String> = short.iter().collect();
    if distinct.len() == short.len() { short } else { folders.iter().map(|folder| text(folder)).collect() }
}
