//! Grades a class: 200 students with 20 exercises each, in which no two files are alike.

mod support;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use support::{APF, measure};

const COURSE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/spec-examples/course");
const STUDENTS: usize = 200;
const EXERCISES: usize = 20;

/// What students get wrong, as a piece of an answer and what they write in its place.
const SLIPS: [(&str, &str); 6] = [("<=", "<"), (" - 1", ""), ("&&", "||"), ("!=", "=="), ("|a|", "|a| + 1"), ("]", "")];

fn main() -> Result<(), Box<dyn Error>> {
    let class = tempfile::tempdir()?;
    let mut paths: Vec<PathBuf> =
        fs::read_dir(COURSE)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "apf"));
    paths.sort();
    let folder = |name: String| class.path().join(name).to_string_lossy().into_owned();
    let folders: Vec<String> = ["templates".to_owned()]
        .into_iter()
        .chain((1..=STUDENTS).map(|n| format!("student-{n:03}")))
        .map(folder)
        .collect();
    folders.iter().try_for_each(fs::create_dir)?;

    let mut random = fastrand::Rng::with_seed(1);
    // The last exercises are the hardest.
    for path in &paths[paths.len() - EXERCISES..] {
        let name = path.file_name().ok_or("a file has a name")?;
        let (template, solution) =
            (fs::read_to_string(path)?, fs::read_to_string(Path::new(COURSE).join("solutions").join(name))?);
        fs::write(Path::new(&folders[0]).join(name), &template)?;
        for folder in &folders[1..] {
            let text = match random.usize(..20) {
                0 => continue,
                1 => template.clone(),
                2..8 => slip(&template, &solution, &mut random),
                _ => solution.clone(),
            };
            fs::write(Path::new(folder).join(name), format!("// {folder}\n{text}"))?;
        }
    }

    let arguments: Vec<&str> =
        ["course", "grade", "--format=csv"].into_iter().chain(folders.iter().map(String::as_str)).collect();
    let run = measure(APF, &arguments)?;
    assert_eq!(run.output.lines().count(), 1 + STUDENTS);
    println!("{STUDENTS} students, {EXERCISES} exercises: {:.1} s, {:.0} MB", run.time.as_secs_f64(), run.megabytes);
    for status in ["passed", "failed", "unknown", "unfinished", "changed", "error", "missing"] {
        println!("{:6} {status}", run.output.lines().skip(1).map(|row| row.matches(status).count()).sum::<usize>());
    }
    Ok(())
}

/// The solution with one mistake, on a line that has a hole.
fn slip(template: &str, solution: &str, random: &mut fastrand::Rng) -> String {
    let answers = solution.lines().filter(|line| !template.contains(&format!("{line}\n")));
    let slips =
        answers.flat_map(|line| SLIPS.iter().filter(|slip| line.contains(slip.0)).map(move |slip| (line, slip)));
    match random.choice(slips.collect::<Vec<_>>()) {
        Some((line, (right, wrong))) => solution.replacen(line, &line.replacen(right, wrong, 1), 1),
        None => template.replace("???", "0"),
    }
}
