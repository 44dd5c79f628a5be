//! A course on disk. People keep these folders, so later releases must read this layout, which `docs/course.md` gives.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::builtin::{LESSONS, Lesson};
use super::{Attempt, Exercise, Fault, Status};
use crate::check::Diagnosis;
use crate::diagnostic::Code;
use crate::limits::{Deadline, MAX_EXERCISE_BYTES};
use crate::source::{Source, decode};

/// Hidden, so that `apf check` on the folder passes over it.
const TEMPLATES: &str = ".templates";
const HINTS: &str = "hints";
const SOLUTIONS: &str = "solutions";

/// The visible files of one folder that have one extension, by their names without it. Case is ignored in both.
#[derive(Default)]
pub(crate) struct Listing {
    folder: PathBuf,
    files: BTreeMap<String, Vec<PathBuf>>,
}

impl Listing {
    pub(crate) fn of(folder: &Path, extension: &str) -> Result<Listing, Fault> {
        let paths = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = paths.map_err(|error| failure(folder, "read", &error))?;
        paths.retain(|path| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)));
        paths.sort();
        let mut files = BTreeMap::<String, Vec<PathBuf>>::new();
        for path in paths.into_iter().filter(|path| !stem(path).starts_with('.')) {
            files.entry(stem(&path).to_lowercase()).or_default().push(path);
        }
        Ok(Listing { folder: folder.to_owned(), files })
    }

    /// Of files that differ only in case, the one that is spelt as `init` writes it.
    fn find(&self, name: &str) -> Option<&Path> {
        let paths = self.files.get(&name.to_lowercase())?;
        paths.iter().rfind(|path| stem(path) == name).or(paths.first()).map(PathBuf::as_path)
    }

    /// Checks this folder's copy of `exercise`.
    pub(crate) fn attempt(
        &self,
        exercise: &Exercise,
        timeout: Duration,
        diagnosis: Diagnosis,
        limit: &Deadline,
    ) -> Attempt {
        match self.find(&exercise.name).map(|path| self.read_own(path)) {
            Some(Ok(source)) => exercise.judge(source, timeout, diagnosis, limit),
            Some(Err(fault)) => Attempt::refused(Status::Error, fault),
            None => {
                let path = self.folder.join(format!("{}.apf", exercise.name));
                let fault = Fault::about(&path, Code::Unreadable, "there is no such file");
                Attempt::refused(Status::Missing, fault.help("`apf course init` on its folder writes it again"))
            }
        }
    }

    /// A link may lead to another file of the folder, but not to a solution or to another student's work.
    fn read_own(&self, path: &Path) -> Result<Source, Fault> {
        if path.is_symlink() && path.exists() && !leads_into(path, &self.folder) {
            return Err(Fault::about(path, Code::Unreadable, "this is a link that leads out of its folder")
                .help("put the file itself in its place"));
        }
        read(path)
    }
}

/// Whether `path` is in `folder`, once every link in both is resolved.
pub(super) fn leads_into(path: &Path, folder: &Path) -> bool {
    matches!((path.canonicalize(), folder.canonicalize()), (Ok(path), Ok(folder)) if path.starts_with(&folder))
}

/// The answers and the templates in `folder`, as far as they can be listed.
pub(crate) fn files(folder: &Path) -> Vec<PathBuf> {
    let listings = [folder, &folder.join(TEMPLATES)].map(|folder| Listing::of(folder, "apf").unwrap_or_default());
    listings.into_iter().flat_map(|listing| listing.files.into_values().flatten()).collect()
}

/// The templates that lie in `folder` itself, in the order of their names. There is at least one.
pub(crate) fn exercises(folder: &Path) -> Result<Vec<Exercise>, Fault> {
    let listing = Listing::of(folder, "apf")?;
    if listing.files.is_empty() {
        return Err(Fault::about(folder, Code::NothingToCheck, "this folder has no .apf files"));
    }
    let exercise = |paths: &Vec<PathBuf>| match &paths[..] {
        [path] => Exercise::new(stem(path), read(path)?),
        _ => Err(Fault::about(&paths[0], Code::Duplicate, "another exercise has this name, but for its case")),
    };
    listing.files.values().map(exercise).collect()
}

pub(crate) fn is_course(folder: &Path) -> bool {
    folder.join(TEMPLATES).is_dir()
}

/// The templates that `init` has kept in a student's folder.
pub(crate) fn handed_out(folder: &Path) -> Result<Vec<Exercise>, Fault> {
    if is_course(folder) {
        return exercises(&folder.join(TEMPLATES));
    }
    Err(Fault::about(folder, Code::Usage, format!("this is not a course: it has no `{TEMPLATES}` folder"))
        .help("name the folder of your course, or make one with `apf course init DIR`, adding `--from TEMPLATES` for a teacher's exercises"))
}

pub(crate) fn built_in() -> Vec<Exercise> {
    let exercise = |lesson: &Lesson| Exercise::new(lesson.name.to_owned(), Source::new(lesson.name, lesson.template));
    LESSONS.iter().map(|lesson| exercise(lesson).ok().expect("the built-in templates are tested")).collect()
}

pub(crate) fn hint(folder: &Path, exercise: &Exercise) -> Result<Option<String>, Fault> {
    Ok(companion(&folder.join(HINTS), "txt", exercise)?.or_else(|| Some(lesson(exercise)?.hint.to_owned())))
}

pub(crate) fn solution(folder: &Path, exercise: &Exercise) -> Result<Option<String>, Fault> {
    Ok(companion(&folder.join(SOLUTIONS), "apf", exercise)?.or_else(|| Some(lesson(exercise)?.solution.to_owned())))
}

fn companion(folder: &Path, extension: &str, exercise: &Exercise) -> Result<Option<String>, Fault> {
    let listing = if folder.is_dir() { Listing::of(folder, extension)? } else { Listing::default() };
    listing.find(&exercise.name).map(|path| Ok(read(path)?.text)).transpose()
}

/// A name is not enough: a teacher, or an earlier release, may have another exercise of that name.
fn lesson(exercise: &Exercise) -> Option<&'static Lesson> {
    LESSONS.iter().find(|lesson| lesson.template.lines().eq(exercise.template.text.lines()))
}

/// Writes what `folder` lacks of the course in `from`, or else of its own, or else of the built-in one. Returns, for
/// each exercise, whether its file is new.
pub(crate) fn init(folder: &Path, from: Option<&Path>) -> Result<Vec<bool>, Fault> {
    let own = folder.join(TEMPLATES);
    let course = match from {
        Some(from) => exercises(from)?,
        None if Listing::of(&own, "apf").is_ok_and(|listing| !listing.files.is_empty()) => exercises(&own)?,
        None => built_in(),
    };
    let mut written = Vec::new();
    for exercise in course {
        let (name, text) = (&exercise.name, &exercise.template.text);
        if let Some(hint) = hint(from.unwrap_or(folder), &exercise)? {
            create(&folder.join(HINTS), name, "txt", &hint)?;
        }
        create(&own, name, "apf", text)?;
        written.push(create(folder, name, "apf", text)?);
    }
    Ok(written)
}

/// Returns false, and leaves it alone, if there is such a file already.
fn create(folder: &Path, name: &str, extension: &str, text: &str) -> Result<bool, Fault> {
    fs::create_dir_all(folder).map_err(|error| failure(folder, "written", &error))?;
    // A second spelling would hide the student's work.
    if Listing::of(folder, extension)?.find(name).is_some() {
        return Ok(false);
    }
    let path = folder.join(format!("{name}.{extension}"));
    // Half a file would never be completed, since the next run keeps what it finds.
    let fill = |mut file: File| file.write_all(text.as_bytes()).inspect_err(|_| drop(fs::remove_file(&path)));
    match File::create_new(&path).and_then(fill) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Err(error) => Err(failure(&path, "written", &error)),
    }
}

fn read(path: &Path) -> Result<Source, Fault> {
    // Opening a pipe would wait for a writer.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return Err(Fault::about(path, Code::Unreadable, "this is not a plain file"));
    }
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_EXERCISE_BYTES as u64 + 1).read_to_end(&mut bytes)) {
        Ok(length) if length <= MAX_EXERCISE_BYTES => Ok(Source::new(&path.to_string_lossy(), &decode(bytes))),
        Ok(_) => Err(Fault::about(path, Code::Limit, format!("this is larger than {} MB", MAX_EXERCISE_BYTES >> 20))),
        Err(error) => Err(failure(path, "read", &error)),
    }
}

fn failure(path: &Path, verb: &str, error: &io::Error) -> Fault {
    let cause = error.to_string();
    Fault::about(
        path,
        Code::Unreadable,
        format!("cannot be {verb}: {}", cause.split(" (os error").next().unwrap_or(&cause)),
    )
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
