//! A budget for the heap changes where arrays lie, and nothing else.

use std::fmt::Write;

use rand::seq::SliceRandom;

use crate::harness::{Folder, assert_same_tree, finish};

const SPILLED: &str = "temporary files";
const TINY: &str = "--memory 1 --temp-dir .";

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    std::fs::read(folder.path(name)).unwrap()
}

/// The edges of an STP file as a road graph, and as a table in a random order whose ids are text.
fn other_formats(stp: &str, vertex_count: usize) -> [String; 2] {
    let mut edges: Vec<Vec<_>> =
        stp.lines().filter_map(|line| Some(line.strip_prefix("E ")?.split(' ').collect())).collect();
    edges.shuffle(&mut steinwald_solver::random(1));
    let mut road = format!("p sp {vertex_count} {}\n", edges.len());
    let mut table = "source,target,cost\n".to_owned();
    for edge in edges {
        writeln!(road, "a {}", edge.join(" ")).unwrap();
        writeln!(table, "site {},site {},{}", edge[0], edge[1], edge[2]).unwrap();
    }
    [road, table]
}

#[test]
fn a_tiny_budget_gives_the_same_store_from_every_large_format() {
    let folder = Folder::new();
    for name in ["grid.stp", "grid.stp.gz"] {
        folder.run(&format!("generate grid2d --vertices 102400 --output {name}")).expect(0, &[]);
    }
    let [road, table] = other_formats(&folder.read("grid.stp"), 102_400);
    folder.write("grid.gr", road);
    folder.write("grid.csv", table);
    for name in ["grid.stp", "grid.stp.gz", "grid.gr", "grid.csv"] {
        assert!(!folder.run(&format!("convert {name} roomy.swg")).expect(0, &[]).log.contains(SPILLED));
        folder.run(&format!("convert {name} tiny.swg {TINY}")).expect(0, &[SPILLED]);
        assert!(bytes(&folder, "tiny.swg") == bytes(&folder, "roomy.swg"), "{name}");
    }
    assert_eq!(folder.file_count(), 6);
}

#[test]
fn every_family_gives_the_store_that_its_text_gives() {
    let folder = Folder::new();
    for family in ["random-all", "random-few", "grid2d", "grid3d", "scale-free", "euclidean", "sparse"] {
        folder.run(&format!("generate {family} --output drawn.swg {TINY}")).expect(0, &[SPILLED]);
        folder.run(&format!("generate {family} --output drawn.stp")).expect(0, &[]);
        folder.run("convert drawn.stp read.swg").expect(0, &[]);
        assert!(bytes(&folder, "drawn.swg") == bytes(&folder, "read.swg"), "{family}");
    }
}

#[test]
fn a_tiny_budget_gives_the_same_tree_also_from_a_checkpoint() {
    let folder = Folder::new();
    folder.run("generate grid2d --vertices 85000 --terminals 70000 --compulsory --output grid.swg").expect(0, &[]);
    let roomy = folder.run("solve grid.swg --root 7").json();
    for phrase in [SPILLED, "resumed"] {
        folder
            .run(&format!("solve grid.swg --root 7 --checkpoint state --output tiny.json {TINY}"))
            .expect(0, &[phrase]);
        assert_same_tree(&folder.json("tiny.json"), &roomy);
    }
    folder.run(&format!("verify grid.swg tiny.json --root 7 {TINY}")).expect(0, &[SPILLED, "valid"]);
    assert_eq!(folder.run(&format!("info grid.swg {TINY}")).out, folder.run("info grid.swg").out);
}

#[test]
fn a_temporary_file_that_cannot_be_made_or_a_signal_leaves_nothing_behind() {
    let folder = Folder::new();
    let draw = format!("generate grid2d --vertices 20000000 --output grid.swg {TINY}");
    finish(folder.in_shell("ulimit -f 1000", &draw)).expect(1, &["into a temporary file in .", "--temp-dir"]);
    assert_eq!(folder.file_count(), 0);

    let mut drawing = folder.start(&draw);
    drawing.wait_for(SPILLED);
    drawing.signal("TERM");
    drawing.expect(-1, &["stopped by a signal"]);
    assert_eq!(folder.file_count(), 0);

    folder.run("generate grid2d --temp-dir missing").expect(2, &["cannot use --temp-dir missing"]);
}
