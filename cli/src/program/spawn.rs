//! Worker processes on this machine, for `--spawn-workers`.

use std::ffi::OsString;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::process::{Child, Command, Stdio};

use steinwald_coordinator::cluster::Cluster;
use steinwald_proto::{Security, Token};

use crate::program::failure::{Failure, Outcome};
use crate::program::memory::Memory;

pub fn random_secret() -> Outcome<Token> {
    let word = || getrandom::u64().map_err(|error| Failure::runtime(format!("cannot draw a token: {error}")));
    Ok(Token::new(&format!("{:016x}{:016x}", word()?, word()?))?)
}

/// They end when this is dropped, and by themselves if the coordinator is killed.
#[derive(Default)]
pub struct SpawnedWorkers(Vec<Child>);

impl SpawnedWorkers {
    pub fn start(
        launcher: &[OsString],
        count: usize,
        mut address: SocketAddr,
        security: &Security,
        memory: &Memory,
    ) -> Outcome<Self> {
        if address.ip().is_unspecified() {
            address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
        }
        // The workers' own logs are not shown.
        if count > 0
            && let Err(cause) = steinwald_worker::check_graph_folder(None)
        {
            tracing::warn!(cause, "the spawned workers will not start");
        }
        let failure = |error| Failure::runtime(format!("cannot start a worker process: {error}"));
        // Each would otherwise count on all the memory that is free.
        let share = steinwald_worker::available_memory() / count.max(1) as u64;
        let mebibytes_each = (memory.given_bytes().unwrap_or(share).min(share) >> 20).min(u32::MAX.into());
        let mut workers = Self::default();
        for index in 1..=count {
            let program = launcher.first().map_or_else(std::env::current_exe, |program| Ok(program.into()));
            let mut command = Command::new(program.map_err(failure)?);
            command.args(launcher.iter().skip(1));
            command.args([
                "worker",
                "--threads",
                "1",
                "--quiet",
                "--follow-stdin",
                "--once",
                "--coordinator",
                &address.to_string(),
            ]);
            command.args(["--memory", &mebibytes_each.to_string()]);
            if let Some(folder) = memory.given_folder() {
                command.arg("--temp-dir").arg(folder);
            }
            command.args(["--name", &format!("local-{index}")]).args(security.insecure.then_some("--insecure"));
            // The environment, unlike the arguments, is hidden from other users.
            command.envs(security.token.as_ref().map(|token| (Token::VARIABLE, token.expose())));
            // In a group of their own they miss the terminal's Ctrl-C, and can still hand in their trees.
            #[cfg(unix)]
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
            // The coordinator logs their failures, in the format that the user chose.
            workers.0.push(
                command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map_err(failure)?,
            );
        }
        Ok(workers)
    }

    /// A worker that has died will never connect, so the first task must not wait for it.
    pub fn notice_exits(&mut self, cluster: &Cluster) {
        self.0.retain_mut(|child| {
            let Ok(Some(status)) = child.try_wait() else { return true };
            tracing::warn!(%status, "a spawned worker has ended");
            cluster.await_workers(0);
            false
        });
    }
}

impl Drop for SpawnedWorkers {
    fn drop(&mut self) {
        // They keep nothing that needs saving, and either call fails only if the process is gone already.
        self.0.iter_mut().for_each(|child| drop(child.kill()));
        self.0.iter_mut().for_each(|child| drop(child.wait()));
    }
}
