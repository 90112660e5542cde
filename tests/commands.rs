//! Commands, flags, output formats and exit codes.

use serde_json::json;

use crate::harness::{Folder, assert_same_tree, finish, hypercube};

const EDGES: &str =
    "from,to,cost\n=1+1,\"<b>x</b>\",1\n\"<b>x</b>\",\"two words, \"\"quoted\"\"\",2\n=1+1,'é,1.5\n'é,far,50\n";
const PRIZES: &str = "id,prize\n=1+1,5\n\"two words, \"\"quoted\"\"\",6\n'é,4\nfar,3\nnowhere,1\n";

fn tables() -> Folder {
    Folder::with(&[("edges.csv", EDGES), ("prizes.csv", PRIZES)])
}

#[test]
fn the_json_result_has_the_documented_fields_and_is_alone_on_standard_output() {
    let ran = tables().run("solve edges.csv --prizes prizes.csv");
    let result = ran.expect(0, &["\"nowhere\""]).json();
    let fields = ["status", "objective", "edge_cost", "missed_prize", "lower_bound", "workers"]
        .map(|field| result[field].clone());
    assert_eq!(json!(fields), json!(["optimal", 7.5, 4.5, 3.0, 7.5, []]));
    assert_eq!(result["vertices"], json!(["'é", "<b>x</b>", "=1+1", "two words, \"quoted\""]));
    assert_eq!(result["edges"][0], json!(["'é", "=1+1", 1.5]));
    assert!(["read", "solve", "total"].iter().all(|part| result["seconds"][part].is_f64()));
}

#[test]
fn every_format_reads_back_and_keeps_ids_as_text() {
    let folder = tables();
    for (flags, objective) in [("", "7.5"), ("--tree-cost 1", "4"), ("--prize-scale 0.01", "0.12")] {
        for extension in ["json", "dimacs", "pace", "csv", "graphml"] {
            folder
                .run(&format!("solve edges.csv --prizes prizes.csv {flags} --output tree.{extension}"))
                .expect(0, &[]);
            folder
                .run(&format!("verify edges.csv tree.{extension} --prizes prizes.csv {flags}"))
                .expect(0, &[&format!("valid: objective {objective}")]);
        }
    }
    assert!(folder.read("tree.dimacs").starts_with("SECTION Comment\nName \"edges.csv\"\n"));
    folder.run("solve edges.csv --prizes prizes.csv --output tree.csv --report page.html").expect(0, &[]);
    assert!(folder.read("tree.csv").contains("\"'=1+1\"") && !folder.read("tree.csv").contains("\"=1+1"));
    let page = folder.read("page.html");
    assert!(
        page.contains("&lt;b&gt;x&lt;/b&gt;")
            && !page.contains("<b>")
            && !page.contains("http:")
            && !page.contains("<script")
    );
}

#[test]
fn verify_names_what_is_wrong() {
    let folder = Folder::with(&[("square.stp", &hypercube(2))]);
    let faults = [
        ("VALUE 0\n1 2\n", 1, "compulsory vertex 4 is missing"),
        ("VALUE 0\n1 4\n", 1, "not in the graph"),
        ("VALUE 0\n1 2\n2 4\n4 3\n3 1\n", 1, "cycle"),
        ("VALUE 0\n1 2\n3 4\n", 1, "2 pieces"),
        ("VALUE 3\n1 2\n2 4\n", 1, "claims the objective 3"),
        ("VALUE 3\n1 2 3 4\n", 2, "line 2"),
        ("{\"edges\": [[1, 2],\n", 2, "line 2"),
    ];
    for (text, code, phrase) in faults {
        folder.write("tree.txt", text);
        folder.run("verify square.stp tree.txt").expect(code, &["tree.txt", phrase]);
    }
}

#[test]
fn a_store_an_stp_copy_and_standard_input_all_give_the_same_result() {
    let folder = tables();
    let expected = folder.run("solve edges.csv --prizes prizes.csv").json();
    folder.run("convert edges.csv graph.swg --prizes prizes.csv").expect(0, &[]);
    folder.run("convert graph.swg graph.stp.gz").expect(0, &["only numbers"]);
    assert_same_tree(&folder.run("solve graph.swg").json(), &expected);
    for name in ["graph.swg", "graph.stp.gz"] {
        let mut command = folder.command("solve -");
        command.stdin(std::fs::File::open(folder.path(name)).unwrap());
        assert_eq!(finish(command).json()["objective"], expected["objective"]);
    }
    let mut bytes = std::fs::read(folder.path("graph.swg")).unwrap();
    bytes[200] ^= 1;
    folder.write("graph.swg", bytes);
    folder.run("solve graph.swg").expect(2, &["graph.swg", "damaged"]);
}

#[test]
fn bad_flags_and_outputs_are_refused_before_any_work() {
    let folder = tables();
    for flags in [
        "--time-limit 0",
        "--time-limit nan",
        "--threads 0",
        "--algorithm best",
        "--roots none",
        "--tree-cost=-1",
        "--root nobody",
    ] {
        folder.run(&format!("solve edges.csv {flags}")).expect(2, &[]);
    }
    folder.run("solve edges.csv --min-workers 1").expect(2, &["--listen"]);
    folder.run("solve missing.stp").expect(2, &["missing.stp"]);
    folder.run("solve edges.csv --output nowhere/tree.json").expect(2, &["nowhere/tree.json"]);
    folder.run("solve edges.csv --output edges.csv").expect(2, &["already an input"]);
    assert_eq!(folder.read("edges.csv"), EDGES);
}

#[test]
fn a_start_is_never_made_worse() {
    let folder = Folder::with(&[("cube.stp", &hypercube(5))]);
    folder.run("solve cube.stp --output best.json").expect(0, &[]);
    assert!(
        folder.run("solve cube.stp --algorithm mstg").json()["objective"].as_f64()
            > folder.json("best.json")["objective"].as_f64()
    );
    assert_eq!(
        folder.run("solve cube.stp --algorithm mstg --start best.json").json()["objective"],
        folder.json("best.json")["objective"]
    );
    folder.write("wrong.pace", "VALUE 1\n1 2\n");
    folder.run("solve cube.stp --start wrong.pace").expect(2, &["wrong.pace", "is missing"]);
}

#[test]
fn signals_and_time_limits_end_with_a_verified_tree() {
    let folder = Folder::with(&[("cube.stp", &hypercube(9))]);
    for (signal, flags) in [("INT", ""), ("TERM", "--spawn-workers 1")] {
        let mut solving =
            folder.start(&format!("solve cube.stp --time-limit 100000 --verbose --output {signal}.json {flags}"));
        solving.wait_for("task purpose");
        solving.signal(signal);
        solving.expect(0, &["verified"]);
        folder.run(&format!("verify cube.stp {signal}.json")).expect(0, &["valid"]);
    }
    assert_eq!(folder.run("solve cube.stp --algorithm exact --time-limit 2").json()["status"], "feasible");
}

#[test]
fn a_limit_that_ends_while_reading_says_so() {
    let (folder, (reader, _never_closed)) = (Folder::new(), std::io::pipe().unwrap());
    let mut command = folder.command("solve - --time-limit 0.2");
    command.stdin(reader);
    finish(command).expect(1, &["too short to read the graph"]);
}

#[test]
fn generators_are_seeded_connected_and_of_the_size_asked_for() {
    let folder = Folder::new();
    let kinds = [
        ("random-all", 7290),
        ("random-few", 7290),
        ("grid2d", 1404),
        ("grid3d", 1944),
        ("scale-free", 2187),
        ("euclidean", 2187),
        ("sparse", 7290),
    ];
    for (kind, edges) in kinds {
        let text = |seed| folder.run(&format!("generate {kind} --vertices 729 --seed {seed}")).out;
        assert!(text(1) == text(1) && text(1)[200..] != text(2)[200..]);
        folder.run(&format!("generate {kind} --vertices 729 --terminals 40 --output graph.swg")).expect(0, &[]);
        let info = folder.run("info graph.swg --json").json();
        assert_eq!(json!([info["vertices"], info["edges"], info["components"]]), json!([729, edges, 1]), "{kind}");
        assert_eq!(info[if kind == "sparse" { "compulsory" } else { "prized" }], 40);
    }
    for (kind, edges) in [("sparse", 19), ("sparse", 190), ("scale-free", 19), ("scale-free", 180)] {
        folder.run(&format!("generate {kind} --vertices 20 --edges {edges} --output graph.stp")).expect(0, &[]);
        assert_eq!(folder.run("info graph.stp --json").json()["edges"], edges);
    }
    folder.run("generate sparse --vertices 20 --edges 191").expect(2, &["19 to 190"]);
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    Folder::new().run("solve --help").expect(0, &["Examples:"]);
    Folder::new().run("completions bash").expect(0, &["--spawn-workers", "branch-and-cut"]);
}
