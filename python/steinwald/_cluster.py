"""Where a solve listens for workers, and the workers that it starts itself."""

import os
import secrets
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .__main__ import launcher
from ._arrays import as_whole
from ._errors import InputError

TOKEN_VARIABLE = "STEINWALD_TOKEN"
MOST_WORKERS = 4096
MOST_MEBIBYTES = 2**32 - 1
# The calling process keeps its own memory, so these reach only the workers that it starts.
MEMORY_KEYWORDS = frozenset(["memory", "temp_dir"])
KEYWORDS: frozenset[str] = MEMORY_KEYWORDS | frozenset(
    ["listen", "min_workers", "spawn_workers", "token", "token_file", "insecure", "tls_cert", "tls_key", "tls_ca"]
)


@dataclass(repr=False)
class Cluster:
    address: str
    min_workers: int
    spawned_count: int
    token: str | None
    insecure: bool
    identity: tuple[Any, Any] | None
    authority: Any
    worker_flags: list[str]


def describe(given: Mapping[str, Any]) -> Cluster | None:
    if KEYWORDS.isdisjoint(given):
        return None
    spawned_count = as_whole(given.get("spawn_workers", 0), "spawn_workers", 0, MOST_WORKERS)
    min_workers = as_whole(given.get("min_workers", spawned_count), "min_workers", 0, MOST_WORKERS)
    if not spawned_count and not MEMORY_KEYWORDS.isdisjoint(given):
        raise InputError("memory and temp_dir need spawn_workers; only the steinwald command can limit its own heap")
    if "listen" not in given and min_workers > spawned_count:
        raise InputError("min_workers would wait for ever: it needs listen, or as many spawn_workers")
    if "listen" not in given and not spawned_count:
        return None
    if ("tls_cert" in given) != ("tls_key" in given) or ("tls_cert" in given and spawned_count):
        raise InputError("tls_cert needs tls_key, and does not go with spawn_workers")
    token = Path(given["token_file"]).read_text() if "token_file" in given else given.get("token")
    if "listen" not in given:
        # Nobody else is meant to join, and other users of this machine can reach loopback too.
        token = secrets.token_hex()
    identity = (given["tls_cert"], given["tls_key"]) if "tls_cert" in given else None
    address = given.get("listen", "127.0.0.1:0")
    insecure = bool(given.get("insecure"))
    return Cluster(address, min_workers, spawned_count, token, insecure, identity, given.get("tls_ca"), _memory(given))


def _memory(given: Mapping[str, Any]) -> list[str]:
    flags = []
    if "memory" in given:
        flags.append(f"--memory={as_whole(given['memory'], 'memory', 0, MOST_MEBIBYTES)}")
    if "temp_dir" in given:
        if not Path(given["temp_dir"]).is_dir():
            raise InputError(f"temp_dir {os.fspath(given['temp_dir'])!r} is not a folder")
        flags.append(f"--temp-dir={os.fspath(given['temp_dir'])}")
    return flags


class SpawnedWorkers:
    """One-thread worker processes. They also end by themselves if this process is killed."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._processes: list[subprocess.Popen[bytes]] = []

    def start_once(self, address: str) -> None:
        cluster = self._cluster
        host, _, port = address.rpartition(":")
        host = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}.get(host, host)
        flags = ["--threads=1", "--quiet", "--follow-stdin", "--once", f"--coordinator={host}:{port}"]
        flags += ["--insecure"] if cluster.insecure else []
        flags += cluster.worker_flags
        # The environment, unlike the arguments, is hidden from other users.
        environment = os.environ | ({} if cluster.token is None else {TOKEN_VARIABLE: cluster.token})
        while len(self._processes) < cluster.spawned_count:
            command = [*launcher(), "worker", *flags, f"--name=local-{len(self._processes) + 1}"]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            self._processes.append(_start(command, environment, **pipes))

    def has_lost_one(self) -> bool:
        return any(process.poll() is not None for process in self._processes)

    def stop(self) -> None:
        for process in self._processes:
            with process:
                process.kill()


def _start(command: list[str], environment: dict[str, str], **pipes: Any) -> "subprocess.Popen[bytes]":
    # In a session of its own a worker misses the terminal's Ctrl-C, which is this process's to handle.
    return subprocess.Popen(command, env=environment, start_new_session=True, **pipes)
