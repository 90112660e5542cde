//! Signals lose no tree and leave no litter. The tests watch processes through `/proc`.

#![cfg(target_os = "linux")]

use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use libc::{SIGABRT, SIGCONT, SIGHUP, SIGKILL, SIGSTOP, SIGTERM, c_int};

use crate::harness::{Folder, Process, finish, hypercube, wait_until};

const ENDLESS: &str = "solve cube.stp --time-limit 100000 --verbose --output tree.json";

fn cube() -> Folder {
    Folder::with(&[("cube.stp", &hypercube(9))])
}

fn send(child: &Child, signal: c_int) {
    let line = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
}

/// A line of what Linux says about the process.
fn status(process: u32, field: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    status.lines().find_map(|line| line.strip_prefix(field)).unwrap().trim().to_owned()
}

fn has_signal(process: u32, set: &str, signal: c_int) -> bool {
    u64::from_str_radix(&status(process, set), 16).unwrap() >> (signal - 1) & 1 == 1
}

/// Stops the process at a moment when the condition holds.
fn freeze_when(child: &Child, condition: impl Fn() -> bool) {
    wait_until(|| {
        assert!(!status(child.id(), "State:").starts_with('Z'), "the process has ended");
        if !condition() {
            return false;
        }
        send(child, SIGSTOP);
        wait_until(|| status(child.id(), "State:").starts_with(['T', 'Z']));
        let still_holds = condition();
        if !still_holds {
            send(child, SIGCONT);
        }
        still_holds
    });
}

#[test]
fn each_signal_ends_a_solve_with_its_tree_and_the_chosen_exit_code() {
    let folder = cube();
    // The tests themselves may run under nohup, and a child cannot undo that.
    let hears_hangups = !has_signal(std::process::id(), "SigIgn:", SIGHUP);
    let hangup = if hears_hangups { "HUP" } else { "INT" };
    for (signal, flags, code) in [(hangup, "", 0), ("TERM", "--signal-exit-code 75", 75)] {
        let mut solving = folder.start(&format!("{ENDLESS} {flags}"));
        solving.wait_for("task purpose");
        solving.signal(signal);
        solving.expect(code, &["verified"]);
        assert_eq!(folder.json("tree.json")["stopped_by"], "signal");
    }
}

#[test]
fn a_hangup_that_was_ignored_at_the_start_stays_ignored() {
    let folder = cube();
    let mut solving = Process::start(folder.in_shell("trap '' HUP", ENDLESS));
    solving.wait_for("task purpose");
    solving.signal("HUP");
    // A solve that heard it would merge only the few tasks that were out.
    for _ in 0..30 {
        solving.wait_for("task purpose");
    }
    solving.signal("TERM");
    solving.expect(0, &["verified"]);
    assert_eq!(folder.json("tree.json")["stopped_by"], "signal");
}

#[test]
fn a_solve_that_ends_by_itself_says_why_and_exits_with_0() {
    let folder = Folder::with(&[("cube.stp", &hypercube(9)), ("square.stp", &hypercube(2))]);
    for (line, cause) in [
        ("square.stp --time-limit 1000", "proof"),
        ("cube.stp --algorithm sph", "work"),
        ("cube.stp --algorithm mstg --time-limit 1000", "work"),
        ("cube.stp --algorithm exact --time-limit 2", "time"),
    ] {
        assert_eq!(folder.run(&format!("solve {line} --signal-exit-code 75")).json()["stopped_by"], cause, "{line}");
    }
}

#[test]
fn sigterm_inside_metis_ends_with_a_tree() {
    let folder = Folder::new();
    folder.run("generate grid2d --vertices 40000 --output grid.swg").expect(0, &[]);
    let line = "solve grid.swg --algorithm mpch --partition metis --parts 2000 --time-limit 100 --output tree.json";
    let mut child = folder.command(line).stderr(Stdio::null()).spawn().unwrap();
    // Only METIS catches SIGABRT, and only while it runs.
    freeze_when(&child, || has_signal(child.id(), "SigCgt:", SIGABRT));
    send(&child, SIGTERM);
    send(&child, SIGCONT);
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(folder.json("tree.json")["stopped_by"], "signal");
}

#[test]
fn an_interrupted_write_keeps_the_old_file_and_leaves_no_other() {
    let folder = Folder::with(&[("grid.stp", "old")]);
    let place = folder.path("").canonicalize().unwrap();
    let nameless = std::fs::File::options().write(true).custom_flags(libc::O_TMPFILE).open(&place);
    let survives_kill = nameless.is_ok();
    for signal in [SIGTERM].into_iter().chain(survives_kill.then_some(SIGKILL)) {
        let mut child = folder.command("generate grid2d --vertices 20000000 --output grid.stp").spawn().unwrap();
        let is_writing = || {
            std::fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().flatten().any(|entry| {
                entry.path().read_link().is_ok_and(|target| target.starts_with(&place))
                    && entry.path().metadata().is_ok_and(|metadata| metadata.len() > 0)
            })
        };
        wait_until(is_writing);
        send(&child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(folder.read("grid.stp"), "old");
        assert_eq!(folder.file_count(), 1, "{signal}");
    }
}

#[test]
fn a_file_size_limit_is_an_ordinary_failure() {
    let folder = Folder::new();
    finish(folder.in_shell("ulimit -f 1", "generate grid2d --output grid.stp")).expect(1, &["cannot write grid.stp"]);
    assert_eq!(folder.file_count(), 0);
}
