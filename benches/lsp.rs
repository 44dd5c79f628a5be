//! The time from an edit to its fragment diagnostics on files of 1,000 lines, and the server's memory over many edits.
//!
//! `cargo bench --bench lsp`, or `cargo bench --bench lsp -- EDITS` for another number than 10,000.

#[path = "../tests/lsp/client.rs"]
mod client;

use std::time::{Duration, Instant};

use client::{Client, hard_claim};

const LINES: usize = 1000;

/// What is edited: a claim, or a definition above all the claims, which have to be read again then.
const CLAIM: &str = "valid edited: (forall i, j. i <= j -> a[i] < a[j] - 0) -> v < 0";
const DEFINITION: &str = "predicate p(a: array) = (forall i, j. i <= j -> a[i] < a[j] - 0)\nvalid used: p(a) -> v < 0";

fn open(edited: &str, body: &str) -> Client {
    Client::editing("untitled:bench", &format!("var a: array var l, u, v: int\n{edited}\n{body}"))
}

/// No two have the same meaning, so that none is remembered for another.
fn claims() -> String {
    let claim = |n| format!("valid c{n}: sorted(a, l, u) && a[u] + {n} <= v -> sorted(a[u + 1 := v], l, u + 1)\n");
    (0..LINES).map(claim).collect()
}

fn procedures() -> String {
    let search = include_str!("../spec-examples/procedures/binary_search.apf");
    let copy = |n| search.replace("binary_search", &format!("search{n}")).replace("-1", &format!("-{n}"));
    (1..=LINES.div_ceil(search.lines().count())).map(copy).collect()
}

/// Makes the guard strict or mends it, with a new constant each time, and waits for the diagnostics that say so.
fn edit(client: &mut Client, number: usize) -> Duration {
    let line = |number: usize| format!("i {} j -> a[i] < a[j] - {number})", ["<=", "<"][number % 2]);
    let started = Instant::now();
    client.edit(&line(number - 1), &line(number));
    let is_rejected = client.diagnostics().iter().any(|found| found["code"] == "strict-guard");
    let time = started.elapsed();
    assert_eq!(is_rejected, number % 2 == 1);
    client.heard.clear();
    time
}

fn latency(title: &str, edited: &str, body: &str, edits: usize, pause: Duration) {
    let (mut client, started) = (open(edited, body), Instant::now());
    client.diagnostics();
    let opened = started.elapsed();
    let paced = |number| {
        std::thread::sleep(pause);
        edit(&mut client, number)
    };
    let mut times: Vec<Duration> = (1..=edits).map(paced).collect();
    times.sort_unstable();
    let [median, high] = [50, 99].map(|percent| times[(edits - 1) * percent / 100]);
    println!("{title:<32} open {opened:>8.1?}   edit: median {median:>8.1?}, 99th percentile {high:>8.1?}");
}

/// Only Linux says.
fn resident(client: &Client) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.id())).ok()?;
    status.lines().find_map(|line| Some(line.strip_prefix("VmRSS:")?.trim().to_owned()))
}

fn memory(edits: usize) {
    let mut client = open(CLAIM, &claims());
    client.settled();
    for number in 1..=edits {
        edit(&mut client, number);
        // Most checks are cancelled by the next edit, and some run to their end.
        if number % 10 == 0 {
            client.settled();
        }
        if number % edits.div_ceil(10) == 0 {
            println!("after {number:>6} edits: {}", resident(&client).as_deref().unwrap_or("unknown"));
        }
    }
}

fn main() {
    let edits: usize = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(10_000).max(1);
    let (timed, keystroke) = (edits.min(200), Duration::from_millis(100));
    latency("claims", CLAIM, &claims(), timed, keystroke);
    latency("procedures", CLAIM, &procedures(), timed, keystroke);
    latency("claims, with a hard one running", CLAIM, &(hard_claim() + &claims()), timed, keystroke);
    latency("claims, under a definition", DEFINITION, &claims(), timed, keystroke);
    memory(edits);
}
