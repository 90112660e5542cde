//! More connections than file descriptors, connections that say nothing, and a coordinator that says nothing.

use std::io::Read;
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::time::Duration;

use steinwald_proto::PROTOCOL;
use tokio::task::JoinSet;

use crate::cluster::cube;
use crate::harness::{Folder, Process};
use crate::rogue_workers::Mock;
use crate::security::certify;

const FILE_LIMIT: usize = 64;

/// A coordinator that waits for as many workers as `ulimit` allows it files, and its address.
fn limited_coordinator(folder: &Folder, ulimit_flag: &str) -> (Process, String) {
    let script = format!(
        "ulimit {ulimit_flag} {FILE_LIMIT} && exec \"$0\" solve cube.stp --listen 127.0.0.1:0 \
         --min-workers {FILE_LIMIT} --lease-timeout 100000 --checkpoint state --output out.json"
    );
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_steinwald")]);
    command.current_dir(folder.path(".")).env_remove("STEINWALD_TOKEN");
    let mut coordinator = Process::start(command);
    let address = coordinator.address("listening for workers");
    (coordinator, address)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_low_soft_limit_on_open_files_is_raised() {
    let folder = cube();
    let (_coordinator, address) = limited_coordinator(&folder, "-Sn");
    let mut mocks = Vec::new();
    for _ in 0..FILE_LIMIT {
        mocks.push(Mock::join(&address, "mock", PROTOCOL).await.unwrap());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_result_is_written_beside_more_connections_than_descriptors() {
    let folder = cube();
    let (mut coordinator, address) = limited_coordinator(&folder, "-n");
    let mut mocks = JoinSet::new();
    let refusal = loop {
        assert!(mocks.len() < FILE_LIMIT);
        match Mock::join(&address, "mock", PROTOCOL).await {
            Ok(mut mock) => drop(mocks.spawn(async move { (mock.next_task().await, mock) })),
            Err(refusal) => break refusal,
        }
    };
    assert!(refusal.message().contains("file descriptors"), "{refusal}");
    let _silent: Vec<_> = (0..FILE_LIMIT).map(|_| TcpStream::connect(&address).unwrap()).collect();
    // The solve starts although the workers that it waits for cannot all join.
    coordinator.wait_for("no room for more workers");
    let (task, _mock) = mocks.join_next().await.unwrap().unwrap();
    assert!(task.is_some());
    coordinator.signal("TERM");
    coordinator.expect(0, &[]);
    folder.run("verify cube.stp out.json").expect(0, &["valid"]);
}

#[test]
fn silent_connections_are_closed() {
    let folder = cube();
    certify(&folder, "server");
    let flags = "cube.stp --min-workers 1 --lease-timeout 1";
    let (_plain, plain) = folder.coordinator(flags);
    let (_encrypted, encrypted) = folder.coordinator(&format!("{flags} --tls-cert server.pem --tls-key server.key"));
    let mut measured = folder.start(&format!("solve {flags} --listen 127.0.0.1:0 --metrics 127.0.0.1:0"));
    let metrics = measured.address("serving metrics");
    for mut stream in [plain, encrypted, metrics].map(|address| TcpStream::connect(address).unwrap()) {
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.read_to_end(&mut Vec::new()).unwrap();
    }
}

#[test]
fn a_worker_gives_up_on_a_coordinator_that_accepts_and_never_answers() {
    let folder = Folder::new();
    certify(&folder, "server");
    let frozen = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = frozen.local_addr().unwrap();
    let start = |flags| folder.start(&format!("worker --coordinator {address} --give-up-after 1 {flags}"));
    for mut worker in ["", "--tls-ca server.pem"].map(start) {
        worker.expect(1, &["gave up on the coordinator"]);
    }
}

#[test]
fn a_worker_gives_up_on_a_coordinator_that_freezes_during_a_solve() {
    let folder = cube();
    certify(&folder, "server");
    let (coordinator, address) =
        folder.coordinator("cube.stp --min-workers 2 --tls-cert server.pem --tls-key server.key");
    let mut worker = folder.start(&format!("worker --coordinator {address} --give-up-after 3 --tls-ca server.pem"));
    worker.wait_for("joined a solve");
    coordinator.signal("STOP");
    worker.expect(1, &["lost the coordinator", "gave up on the coordinator"]);
}
