//! Runs the program in a scratch folder, and watches processes that stay up.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Only a hang takes this long; no test asserts a speed.
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub log: String,
}

impl Ran {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.code, 0, "{}", self.log);
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn expect(&self, code: i32, phrases: &[&str]) -> &Self {
        assert_eq!(self.code, code, "{}", self.log);
        for phrase in phrases {
            assert!(
                self.log.contains(phrase) || self.out.contains(phrase),
                "no {phrase:?} in {}{}",
                self.log,
                self.out
            );
        }
        self
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// A copy of a folder of `tests/cases`.
    pub fn of_case(name: &str) -> Self {
        let folder = Self::new();
        for entry in std::fs::read_dir(format!("{}/../tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
            let entry = entry.unwrap();
            std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_steinwald"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("STEINWALD_TOKEN")
            .stdin(Stdio::null());
        command
    }

    /// The program, run by a shell that first does `set_up`.
    pub fn in_shell(&self, set_up: &str, line: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{set_up}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_steinwald")]);
        command.current_dir(self.path(""));
        command
    }

    pub fn file_count(&self) -> usize {
        std::fs::read_dir(self.path("")).unwrap().count()
    }

    pub fn run(&self, line: &str) -> Ran {
        finish(self.command(line))
    }

    pub fn start(&self, line: &str) -> Process {
        Process::start(self.command(line))
    }

    /// A coordinator on a free port, writing `out.json`, and its address.
    pub fn coordinator(&self, flags: &str) -> (Process, String) {
        let mut process = self.start(&format!("solve {flags} --verbose --listen 127.0.0.1:0 --output out.json"));
        let address = process.address("listening for workers");
        (process, address)
    }

    pub fn worker(&self, address: &str, flags: &str) -> Process {
        self.start(&format!("worker --coordinator {address} --threads 1 --give-up-after 120 {flags}"))
    }
}

/// Runs a list of `tests/cases`. Each must give the fields in `expect` and log the phrases in `says`. Where the file
/// is ambiguous, it is enough to log `or_says`. A `tolerance` is relative.
pub fn run_cases(list: &str) {
    for case in serde_json::from_str::<Vec<Value>>(list).unwrap() {
        let ran = Folder::of_case(case["folder"].as_str().unwrap()).run(case["command"].as_str().unwrap());
        let says = |phrase: &Value| ran.log.contains(&phrase.as_str().unwrap().replace('\\', ""));
        assert!([0, 2].contains(&ran.code), "{case}: {}", ran.log);
        if case.get("or_says").is_some_and(says) {
            continue;
        }
        assert!(case["says"].as_array().into_iter().flatten().all(says), "{case}: {}", ran.log);
        for (field, expected) in case["expect"].as_object().into_iter().flatten() {
            let found = &ran.json()[field];
            let allowance = |value: f64| case["tolerance"].as_f64().map_or(1e-9, |share| share * value);
            let is_close = found.as_f64().zip(expected.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= allowance(b));
            assert!(is_close || found == expected, "{case}: {field} is {found}");
        }
    }
}

pub fn finish(mut command: Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code().unwrap_or(-1), out: text(output.stdout), log: text(output.stderr) }
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !condition() {
        assert!(Instant::now() < deadline, "the condition never held");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Killed when dropped.
pub struct Process {
    child: Child,
    lines: Receiver<String>,
    pub log: String,
}

impl Process {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let stream = BufReader::new(child.stderr.take().unwrap());
        let (sender, lines) = channel();
        std::thread::spawn(move || stream.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { child, lines, log: String::new() }
    }

    /// The next line of the log that holds the phrase.
    #[track_caller]
    pub fn wait_for(&mut self, phrase: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let Ok(line) = self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) else {
                panic!("no {phrase:?} in:\n{}", self.log);
            };
            writeln!(self.log, "{line}").unwrap();
            if line.contains(phrase) {
                return line;
            }
        }
    }

    #[track_caller]
    pub fn address(&mut self, phrase: &str) -> String {
        let line = self.wait_for(phrase);
        line[line.find("127.0.0.1:").unwrap()..]
            .chars()
            .take_while(|c| c.is_ascii_digit() || ".:".contains(*c))
            .collect()
    }

    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("sh").args(["-c", &format!("kill -{name} {}", self.child.id())]).status().unwrap().success()
        );
    }

    /// Waits for the end, and checks the exit code and the log.
    #[track_caller]
    pub fn expect(&mut self, code: i32, phrases: &[&str]) {
        let deadline = Instant::now() + PATIENCE;
        while let Ok(line) = self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            writeln!(self.log, "{line}").unwrap();
        }
        assert!(Instant::now() < deadline, "still running:\n{}", self.log);
        Ran { code: self.child.wait().unwrap().code().unwrap_or(-1), out: String::new(), log: self.log.clone() }
            .expect(code, phrases);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop((self.child.kill(), self.child.wait()));
    }
}

pub fn stp(vertex_count: u32, edges: &[(u32, u32, f64)], terminals: &[String]) -> String {
    let edge_lines: String = edges.iter().map(|(u, v, cost)| format!("E {u} {v} {cost:e}\n")).collect();
    let graph = format!("SECTION Graph\nNodes {vertex_count}\nEdges {}\n{edge_lines}END\n", edges.len());
    format!("{graph}SECTION Terminals\nTerminals {}\n{}\nEND\nEOF\n", terminals.len(), terminals.join("\n"))
}

/// A hypercube with near-equal costs. Its bounds are weak, so `auto` runs all its rounds.
pub fn hypercube(dimension: u32) -> String {
    hypercube_with_terminals_below(dimension, 1 << dimension)
}

pub fn hypercube_with_terminals_below(dimension: u32, end: u32) -> String {
    let pairs =
        (0..1u32 << dimension).flat_map(|u| (0..dimension).map(move |bit| (u, u ^ 1 << bit))).filter(|(u, v)| u < v);
    let edges: Vec<_> = pairs.map(|(u, v)| (u + 1, v + 1, f64::from(100 + (u * u * 7 + v * 13) % 11))).collect();
    let terminals: Vec<_> =
        (0..end).filter(|vertex| vertex.count_ones() % 2 == 0).map(|vertex| format!("T {}", vertex + 1)).collect();
    stp(1 << dimension, &edges, &terminals)
}

#[track_caller]
pub fn assert_same_tree(found: &Value, expected: &Value) {
    for field in ["objective", "vertices", "edges", "lower_bound"] {
        assert_eq!(found[field], expected[field], "{field}");
    }
}
