//! Real processes over real gRPC. Whatever happens to them, the tree is that of an undisturbed run.

use std::io::{Read, Write};
use std::sync::LazyLock;

use serde_json::Value;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::harness::{Folder, Process, assert_same_tree, finish, hypercube};

/// Logged when a task's result is merged, so the solve is under way.
pub const UNDER_WAY: &str = "task purpose";

pub fn cube() -> Folder {
    Folder::with(&[("cube.stp", &hypercube(8))])
}

pub static UNDISTURBED: LazyLock<Value> = LazyLock::new(|| cube().run("solve cube.stp").json());

#[track_caller]
pub fn expect_the_usual_tree(folder: &Folder, coordinator: &mut Process, phrases: &[&str]) -> Vec<String> {
    coordinator.expect(0, phrases);
    let result = folder.json("out.json");
    assert_same_tree(&result, &UNDISTURBED);
    result["workers"].as_array().unwrap().iter().map(|worker| worker["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn one_seed_gives_one_tree_embedded_on_one_worker_and_on_three() {
    let folder = cube();
    folder.run("generate grid2d --vertices 6400 --output grid.stp").expect(0, &[]);
    for job in
        ["cube.stp", "grid.stp", "grid.stp --algorithm fgw-rooted --roots 40", "grid.stp --algorithm pch --parts 6"]
    {
        let embedded = folder.run(&format!("solve {job} --threads 1")).json();
        assert_same_tree(&folder.run(&format!("solve {job} --threads 3")).json(), &embedded);
        for count in [1, 3] {
            let remote = folder.run(&format!("solve {job} --spawn-workers {count}")).json();
            assert_same_tree(&remote, &embedded);
            assert_eq!(remote["workers"].as_array().unwrap().len(), count, "{job}");
        }
    }
}

#[test]
fn a_worker_is_killed() {
    let folder = cube();
    let (mut coordinator, address) = folder.coordinator("cube.stp --min-workers 2");
    let (victim, _survivor) = (folder.worker(&address, ""), folder.worker(&address, ""));
    coordinator.wait_for(UNDER_WAY);
    victim.signal("KILL");
    expect_the_usual_tree(&folder, &mut coordinator, &["its connection broke"]);
}

#[test]
fn a_worker_freezes_and_comes_back() {
    let folder = cube();
    let (mut coordinator, address) = folder.coordinator("cube.stp --min-workers 1 --lease-timeout 2");
    let frozen = folder.worker(&address, "");
    coordinator.wait_for(UNDER_WAY);
    frozen.signal("STOP");
    coordinator.wait_for("stopped sending heartbeats");
    frozen.signal("CONT");
    expect_the_usual_tree(&folder, &mut coordinator, &["goes on alone"]);
}

#[test]
fn a_straggler_gets_a_second_copy_long_before_its_lease_ends() {
    let folder = cube();
    let (mut coordinator, address) = folder.coordinator("cube.stp --min-workers 2 --lease-timeout 100000");
    let (frozen, _other) = (folder.worker(&address, ""), folder.worker(&address, ""));
    coordinator.wait_for(UNDER_WAY);
    frozen.signal("STOP");
    expect_the_usual_tree(&folder, &mut coordinator, &[]);
}

#[test]
fn all_workers_are_killed() {
    let folder = cube();
    let (mut coordinator, address) = folder.coordinator("cube.stp --min-workers 3");
    let workers = [(); 3].map(|()| folder.worker(&address, ""));
    coordinator.wait_for(UNDER_WAY);
    drop(workers);
    expect_the_usual_tree(&folder, &mut coordinator, &["goes on alone", "workers_lost=3"]);
}

#[test]
fn one_worker_joins_late_and_the_first_leaves_cleanly() {
    let folder = cube();
    let (mut coordinator, address) = folder.coordinator("cube.stp --min-workers 1 --lease-timeout 100000");
    let mut early = folder.worker(&address, "--name early");
    coordinator.wait_for(UNDER_WAY);
    // While the first is stopped, the solve cannot end before the second has joined.
    early.signal("STOP");
    let mut late = folder.worker(&address, "--name late --once");
    coordinator.wait_for("joined");
    early.signal("TERM");
    early.signal("CONT");
    early.expect(0, &[]);
    assert_eq!(expect_the_usual_tree(&folder, &mut coordinator, &["a worker left"]), ["early", "late"]);
    late.expect(0, &[]);
}

#[test]
fn a_killed_coordinator_resumes_and_its_worker_finds_it_again() {
    let (folder, job) = (cube(), "cube.stp --min-workers 1 --checkpoint state");
    let (mut first, address) = folder.coordinator(job);
    let mut worker = folder.worker(&address, "--cache-dir cache");
    first.wait_for("saved a checkpoint round=1");
    drop(first);
    folder.run("solve cube.stp --checkpoint state --seed 2").expect(2, &["settings"]);
    folder.write("other.stp", hypercube(3));
    folder.run("solve other.stp --checkpoint state").expect(2, &["another instance"]);

    let mut second = folder.start(&format!("solve {job} --listen {address} --output out.json"));
    assert_eq!(expect_the_usual_tree(&folder, &mut second, &["resumed from the checkpoint round="]).len(), 1);
    worker.signal("TERM");
    worker.expect(0, &["lost the coordinator"]);
    assert_eq!(worker.log.matches("fetched a graph").count(), 1);

    let saved = std::fs::read(folder.path("state/checkpoint.swc")).unwrap();
    folder.write("state/checkpoint.swc", &saved[..saved.len() - 1]);
    folder.run("solve cube.stp --checkpoint state").expect(2, &["damaged"]);
}

#[test]
fn graphs_tasks_and_reports_may_be_larger_than_a_grpc_message() {
    let folder = Folder::new();
    folder.run("generate sparse --vertices 300000 --edges 300000 --terminals 300000 --output big.swg").expect(0, &[]);
    for method in ["spt --roots 2", "pch --parts 1 --no-reduce"] {
        let ran = folder.run(&format!("solve big.swg --algorithm {method} --spawn-workers 1"));
        let bytes = |field: &str| {
            ran.log.split(field).nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap()
        };
        assert!(bytes("bytes_sent=") > 4 << 20 && bytes("bytes_received=") > 4 << 20, "{}", ran.log);
        assert_eq!(ran.json()["vertices"].as_array().unwrap().len(), 300_000);
    }
}

#[test]
fn a_worker_with_nowhere_to_keep_graphs_says_so_at_its_start() {
    let folder = cube();
    let without_temporary_folder = |line: &str| {
        let mut command = folder.command(line);
        command.env("TMPDIR", folder.path("missing"));
        finish(command)
    };
    let (mut coordinator, address) = folder.coordinator("cube.stp --min-workers 1 --algorithm spt");
    let worker = format!("worker --coordinator {address} --once --give-up-after 60");
    without_temporary_folder(&worker).expect(2, &["missing", "TMPDIR", "--cache-dir"]);
    without_temporary_folder(&format!("{worker} --cache-dir cube.stp")).expect(2, &["--cache-dir cube.stp"]);
    without_temporary_folder(&format!("{worker} --cache-dir cache")).expect(0, &["fetched a graph"]);
    coordinator.expect(0, &[]);
    without_temporary_folder("solve cube.stp --algorithm spt --spawn-workers 1").expect(0, &["TMPDIR"]);
}

#[test]
fn the_health_address_may_name_its_host() {
    let folder = cube();
    let (_coordinator, address) = folder.coordinator("cube.stp --min-workers 2");
    folder.worker(&address, "--health localhost:0").wait_for("serving health checks");
    folder.worker(&address, "--health localhost").expect(2, &["--health", "HOST:PORT"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn operators_get_health_checks_metrics_and_json_logs() {
    let folder = cube();
    let mut coordinator = folder.start("solve cube.stp -v --time-limit 100000 --listen 127.0.0.1:0 --metrics 127.0.0.1:0 --min-workers 1 --log-format json");
    let (metrics, address) = (coordinator.address("serving metrics"), coordinator.address("listening for workers"));
    let mut worker = folder.worker(&address, "--health 127.0.0.1:0 --name a\"b");
    for address in [worker.address("serving health checks"), address] {
        let channel =
            tonic::transport::Endpoint::from_shared(format!("http://{address}")).unwrap().connect().await.unwrap();
        let reply = HealthClient::new(channel).check(HealthCheckRequest::default()).await.unwrap();
        assert_eq!(reply.into_inner().status(), ServingStatus::Serving);
    }
    coordinator.wait_for("purpose");
    let (mut stream, mut page) = (std::net::TcpStream::connect(metrics).unwrap(), String::new());
    stream.write_all(b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    stream.read_to_string(&mut page).unwrap();
    assert!(
        page.contains("\nsteinwald_workers 1\n") && page.contains("steinwald_tasks_total{worker=\"a\\\"b\"} "),
        "{page}"
    );
    coordinator.signal("TERM");
    coordinator.expect(0, &["busy_seconds"]);
    assert!(
        coordinator
            .log
            .lines()
            .all(|line| serde_json::from_str::<Value>(line).is_ok_and(|entry| entry["message"].is_string()))
    );
}
