//! Tokens and TLS. A worker that is refused receives no graph data.

use steinwald_proto::wire::GraphRequest;
use steinwald_proto::wire::coordinator_client::CoordinatorClient;

use crate::cluster::{cube, expect_the_usual_tree};
use crate::harness::Folder;

const SECRET: &str = "correct-horse-battery";

/// Writes `NAME.pem` and `NAME.key`: a certificate that is its own authority.
pub fn certify(folder: &Folder, name: &str) {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    folder.write(&format!("{name}.pem"), made.cert.pem());
    folder.write(&format!("{name}.key"), made.signing_key.serialize_pem());
}

fn expect_refusal(folder: &Folder, address: &str, flags: &str, phrase: &str) {
    folder
        .run(&format!("worker --coordinator {address} --name refused --cache-dir refused --give-up-after 3 {flags}"))
        .expect(1, &[phrase]);
    assert_eq!(std::fs::read_dir(folder.path("refused")).unwrap().count(), 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn only_the_right_token_gets_graph_data() {
    let folder = cube();
    folder.write("token", format!("{SECRET}\n"));
    folder.write("wrong", "correct-horse-batterz");
    let (mut coordinator, address) = folder.coordinator("cube.stp --min-workers 1 --token-file token");
    expect_refusal(&folder, &address, "", "token is missing or wrong");
    expect_refusal(&folder, &address, "--token-file wrong", "token is missing or wrong");
    let mut client = CoordinatorClient::connect(format!("http://{address}")).await.unwrap();
    let fetched = client.fetch_graph(GraphRequest { checksum: vec![0; 16], worker: "refused".into() }).await;
    assert_eq!(fetched.err().unwrap().code(), tonic::Code::Unauthenticated);

    let mut worker =
        folder.command(&format!("worker --coordinator {address} --name trusted --once --verbose --give-up-after 60"));
    worker.env("STEINWALD_TOKEN", SECRET);
    let worker = crate::harness::finish(worker);
    assert_eq!(
        expect_the_usual_tree(&folder, &mut coordinator, &["refused a connection", "from=\"127.0.0.1:"]),
        ["trusted"]
    );
    assert!(worker.code == 0 && !(worker.log + &coordinator.log).contains("correct-horse"));
}

#[test]
fn only_trusted_certificates_get_graph_data() {
    let folder = cube();
    ["server", "client", "stranger"].into_iter().for_each(|name| certify(&folder, name));
    let (mut coordinator, address) =
        folder.coordinator("cube.stp --min-workers 1 --tls-cert server.pem --tls-key server.key --tls-ca client.pem");
    expect_refusal(
        &folder,
        &address,
        "--tls-ca stranger.pem --tls-cert client.pem --tls-key client.key",
        "certificate",
    );
    for flags in ["--tls-ca server.pem --tls-cert stranger.pem --tls-key stranger.key", "--tls-ca server.pem", ""] {
        expect_refusal(&folder, &address, flags, "error: ");
    }
    let _worker =
        folder.worker(&address, "--name trusted --tls-ca server.pem --tls-cert client.pem --tls-key client.key");
    assert_eq!(expect_the_usual_tree(&folder, &mut coordinator, &[]), ["trusted"]);
    assert!(!coordinator.log.contains("\"refused\""));
}

#[test]
fn listening_beyond_loopback_needs_a_token() {
    cube().run("solve cube.stp --listen 0.0.0.0:0").expect(2, &["STEINWALD_TOKEN", "--insecure"]);
}
