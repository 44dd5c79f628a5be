//! What certificates cost, and how many proofs get one: `cargo bench --bench certify -- [FOLDER…]`.
//!
//! For each file with a proof, `apf check --certify` is timed against `apf check`.

mod support;

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use support::{APF, best, measure};

fn main() -> io::Result<()> {
    let given = env::args().skip(1).filter(|argument| !argument.starts_with("--")).map(PathBuf::from);
    println!("| folder | proofs | certified | ratio | worst |\n|---|--:|--:|--:|--:|");
    for folder in [PathBuf::from("spec-examples")].into_iter().chain(given) {
        let (mut proofs, mut certified, mut ratios) = (0, 0, Vec::new());
        for file in sources(&folder)? {
            let file = file.to_string_lossy();
            let plain = ["check", "--best-effort", "--jobs=1", "--timeout=5", "--format=json", &file];
            let certifying = [&plain[..], &["--certify"]].concat();
            let report: serde_json::Value = serde_json::from_str(&measure(APF, &certifying)?.output)?;
            let results = report["results"].as_array().into_iter().flatten();
            let checked: Vec<bool> = results.filter_map(|result| result["certified"].as_bool()).collect();
            proofs += checked.len();
            certified += checked.iter().filter(|&&is_certified| is_certified).count();
            if !checked.is_empty() && !checked.contains(&false) {
                ratios.push(best(APF, &certifying)?.time.div_duration_f64(best(APF, &plain)?.time));
            }
        }
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let (name, worst) = (folder.file_name().unwrap_or_default(), ratios.into_iter().fold(0.0, f64::max));
        println!("| {} | {proofs} | {certified} | {mean:.2} | {worst:.0} |", name.to_string_lossy());
    }
    Ok(())
}

fn sources(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        let is_source = path.extension().is_some_and(|it| it == "apf" || it == "smt2" || it == "pi");
        return Ok(Vec::from_iter(is_source.then(|| path.to_owned())));
    }
    Ok(fs::read_dir(path)?.map(|entry| sources(&entry?.path())).collect::<io::Result<Vec<_>>>()?.concat())
}
