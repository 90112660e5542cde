//! Results reach the place that the user named, and spoil nothing there.

use std::fs::File;
use std::io::Write;

use crate::harness::{Folder, hypercube};

#[test]
fn standard_streams_are_written_into_a_redirected_log() {
    let folder = Folder::with(&[("square.stp", &hypercube(2))]);
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    for name in ["/dev/stdout", "/dev/stderr", "/dev/fd/1", "link"] {
        let mut log = File::create(folder.path("job.log")).unwrap();
        writeln!(log, "before").unwrap();
        let mut command = folder.command(&format!("solve square.stp --format pace --output {name}"));
        command.stdout(log.try_clone().unwrap()).stderr(log.try_clone().unwrap());
        assert!(command.status().unwrap().success());
        writeln!(log, "after").unwrap();
        let text = folder.read("job.log");
        let places = ["before\n", "VALUE ", "verified", "after\n"].map(|phrase| text.find(phrase));
        assert!(places[0] == Some(0) && places.is_sorted(), "{name}: {text}");
    }
    folder.run("convert square.stp /dev/stdout").expect(0, &["SECTION Graph"]);
    folder.run("solve square.stp --output /dev/fd/99").expect(2, &["/dev/fd/99"]);
}

#[test]
fn a_dangling_link_gets_its_target() {
    let folder = Folder::with(&[("square.stp", &hypercube(2))]);
    std::os::unix::fs::symlink("tree.json", folder.path("latest.json")).unwrap();
    folder.run("solve square.stp --output latest.json --trace tree.json").expect(2, &["already an input or an output"]);
    folder.run("solve square.stp --output latest.json").expect(0, &[]);
    assert!(folder.path("latest.json").is_symlink());
    assert_eq!(folder.json("tree.json")["status"], "optimal");
}

#[test]
fn the_remarks_of_metis_reach_neither_the_result_nor_the_log() {
    let folder = Folder::new();
    folder.run("generate grid2d --vertices 144 --output grid.stp").expect(0, &[]);
    let ran =
        folder.run("solve grid.stp --algorithm pch --partition metis --parts 64 --imbalance 50 --log-format json");
    assert!(ran.json()["objective"].is_f64());
    assert!(ran.log.lines().all(|line| line.starts_with('{')), "{}", ran.log);
}

#[test]
fn a_solve_stops_waiting_for_workers_that_never_come() {
    let folder = Folder::with(&[("cube.stp", &hypercube(5))]);
    let (mut solving, _) =
        folder.coordinator("cube.stp --algorithm fgw-rooted --min-workers 2 --min-workers-timeout 0.1");
    solving.expect(0, &["too few workers came in time", "verified"]);
}
