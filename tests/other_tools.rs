//! Files that other tools wrote are understood, and ours follow their conventions.

use crate::harness::{Folder, stp};

/// The path from `a b` to `<c>` through `7`.
fn named_path() -> Folder {
    Folder::with(&[("edges.csv", "from,to,cost\na b,7,1\n7,<c>,2\n"), ("ends.csv", "id\n\"a b\"\n<c>\n")])
}

/// That path with numbered keys, as networkx saves it. Each node is an id and a label.
fn graphml(graph_data: &str, nodes: [(&str, &str); 3]) -> String {
    let keys = [("graph", "objective"), ("graph", "format_version"), ("node", "label"), ("node", "objective")];
    let keys: String = (0..)
        .zip(keys)
        .map(|(number, (owner, name))| format!("<key id='d{number}' for='{owner}' attr.name='{name}'/>\n"))
        .collect();
    let [first, middle, last] = nodes.map(|(id, _)| id);
    let edges = format!("<edge source='{first}' target='{middle}'/><edge source='{middle}' target='{last}'/>");
    let nodes =
        nodes.map(|(id, label)| format!("<node id='{id}'><data key='d2'>{label}</data><data key='d3'>9</data></node>"));
    format!("<graphml>{keys}<graph>{graph_data}{}{edges}</graph></graphml>", nodes.concat())
}

#[test]
fn verify_allows_for_nine_digits_and_no_more() {
    let ends = ["T 1".to_owned(), "T 2".to_owned()];
    for (cost, claim, code) in [
        (10000.00004, "10000", 0),
        (1234567894.0, "1.23456789e+09", 0),
        (1234567894.0, "1.23456788e+09", 1),
        (1234567894.0, "1234567893", 1),
        (9e-7, "1e-7", 1),
    ] {
        let folder = Folder::with(&[("edge.stp", &stp(2, &[(1, 2, cost)], &ends))]);
        folder.write("tree.pace", format!("VALUE {claim}\n1 2\n"));
        folder.write("tree.json", format!("{{\"edges\": [[1, 2, {claim}]]}}"));
        folder.run("verify edge.stp tree.pace").expect(code, &[]);
        folder.run("verify edge.stp tree.json").expect(code, &[]);
    }
}

#[test]
fn graphml_keys_are_known_by_their_names() {
    let folder = named_path();
    let nodes = [("a b", "x"), ("7", "y"), ("&lt;c>", "z")];
    for (data, code, phrase) in [
        ("<data key='d0'>3.0</data>", 0, "valid: objective 3"),
        ("<data key='d0'/>\n", 0, "valid: objective 3"),
        ("<data key='d0'>2.0</data>", 1, "claims the objective 2"),
        ("<data key='d1'>99</data>", 2, "version 99"),
    ] {
        folder.write("tree.graphml", graphml(data, nodes));
        folder.run("verify edges.csv tree.graphml --terminals ends.csv").expect(code, &[phrase]);
    }
}

#[test]
fn graphml_vertices_are_found_by_label_when_a_tool_has_renamed_the_nodes() {
    let folder = named_path();
    let renamed = [("n0", "a&#32;b"), ("n1", "7"), ("n2", "<![CDATA[<c]]>&gt;")];
    for data in ["", "<data key='d1'>2</data>"] {
        folder.write("tree.graphml", graphml(data, renamed));
        folder.run("verify edges.csv tree.graphml --terminals ends.csv").expect(0, &["valid: objective 3"]);
    }
    folder.write("tree.graphml", graphml("<data key='d1'>2</data>", [renamed[0], ("n1", "8"), renamed[2]]));
    folder.run("verify edges.csv tree.graphml --terminals ends.csv").expect(1, &["\"8\" is not in the graph"]);
}

#[test]
fn graphml_ids_are_distinct_name_tokens() {
    let names = ["a b", "a_x0020_b", "\"_x0020 \"", "\" x0020_\"", "<c>&", "Zürich", "node_x1", "7"];
    let edges: String = names.iter().map(|name| format!("hub,{name},1\n")).collect();
    let prizes: String = names.iter().map(|name| format!("{name},5\n")).collect();
    let folder = Folder::new();
    folder.write("edges.csv", format!("from,to,cost\n{edges}"));
    folder.write("prizes.csv", format!("id,prize\n{prizes}"));
    folder.run("solve edges.csv --prizes prizes.csv --output tree.graphml").expect(0, &[]);
    folder.run("verify edges.csv tree.graphml --prizes prizes.csv").expect(0, &["9 vertices"]);
    let text = folder.read("tree.graphml");
    let ids: std::collections::HashSet<_> =
        text.split("<node id=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert_eq!(ids.len(), 9);
    assert!(
        ids.iter().all(|id| id.chars().all(|character| character.is_alphanumeric() || character == '_')),
        "{ids:?}"
    );
    assert!(["Zürich", "node_x1", "7"].iter().all(|id| ids.contains(id)));
    assert!(text.contains("<node id=\"a_x0020_b\"><data key=\"label\">a b</data>"));
}

#[test]
fn converted_instances_and_dimacs_solutions_name_their_problem() {
    let rooted = "Rooted Prize-Collecting Steiner Problem in Graphs";
    for (terminals, title, abbreviation, written) in [
        (["T 1", "T 3"], "Classical Steiner tree problem in graphs", "SPG", "T 1\nT 3"),
        (["TP 1 4", "TP 3 5"], "Prize-Collecting Steiner Problem in Graphs", "PCSPG", "TP 1 4\nTP 3 5"),
        (["TP 1 4", "Root 3"], rooted, "RPCST", "RootP 3\nTP 1 4"),
    ] {
        let folder = Folder::with(&[("path.stp", &stp(3, &[(1, 2, 1.0), (2, 3, 1.0)], &terminals.map(String::from)))]);
        let lines = ["Name \"path\"\n", &format!("Problem \"{title}\"\n"), &format!("Terminals 2\n{written}\nEND")];
        folder.run("convert path.stp -").expect(0, &lines);
        folder.run("solve path.stp --format dimacs").expect(0, &[&format!("Problem \"{abbreviation}\"\n")]);
    }
    Folder::new().run("generate sparse --vertices 30").expect(0, &["Name \"Sparse-30-1\"", "Problem \"Classical"]);
}

#[test]
fn a_file_name_stays_on_the_name_line() {
    let name = "a\"\nEND\nb.stp";
    let folder = Folder::with(&[(name, &stp(2, &[(1, 2, 1.0)], &["T 1".into(), "T 2".into(), "TP 2 3".into()]))]);
    assert!(folder.command("convert").args([name, "copy.stp"]).status().unwrap().success());
    assert!(folder.read("copy.stp").contains("Terminals 3\nRootP 1\nT 2\nTP 2 3\n"));
    assert_eq!(folder.run("solve copy.stp").json()["objective"], 1.0);
}
