#!/usr/bin/env python3
"""Makes a store of a huge grid, solves it from a root on two workers, verifies the tree, and watches heap and disk.

The heap is anonymous and shared memory. The disk is what the work folder's file system loses, so TMPDIR should be on it.
"""

import argparse
import contextlib
import json
import re
import shlex
import shutil
import socket
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from measure import PROGRAM, WORK, print_table

SAMPLE_SECONDS = 0.05
GOOD_TREE_RATIO = 1.1
WORKERS = 2
AS_TABLE = """awk '$1 == "E" { print "site-" $2 ",site-" $3 "," $4 } $1 == "TP" { print "site-" $2 "," $3 > prizes }'"""

Process = subprocess.Popen[bytes]


@dataclass
class Usage:
    heaps_mib: list[float]
    seconds: float = 0
    disk_gb: float = 0

    def __str__(self) -> str:
        return f"{self.heaps_mib[0]:.0f} MiB, {self.disk_gb:.1f} GB, {self.seconds:.0f} s"


@dataclass
class Course:
    """What the progress lines of a solve have shown, and after how many seconds."""

    log: Path
    objectives: list[tuple[int, float]] = field(default_factory=list)
    gaps: list[tuple[int, float]] = field(default_factory=list)
    lines_read: int = 0

    def catch_up(self) -> None:
        lines = self.log.read_text().split("\n")[:-1]
        for event in map(json.loads, lines[self.lines_read :]):
            if "objective" in event:
                self.objectives.append((event["seconds"], event["objective"]))
            if "gap" in event:
                self.gaps.append((event["seconds"], float(event["gap"].rstrip("%"))))
        self.lines_read = len(lines)


def first_at_most(series: list[tuple[int, float]], limit: float) -> str:
    return next((f"{seconds} s" for seconds, value in series if value <= limit), "Not reached")


def heap_mib(process: Process) -> float:
    with contextlib.suppress(OSError):
        status = Path(f"/proc/{process.pid}/status").read_text()
        return sum(map(int, re.findall(r"^Rss(?:Anon|Shmem):\s+(\d+)", status, re.MULTILINE))) / 1024
    return 0


def start(*words: object, stdin: int | None = None, stdout: int | None = None, stderr: int | None = None) -> Process:
    return subprocess.Popen([str(word) for word in (PROGRAM, *words)], stdin=stdin, stdout=stdout, stderr=stderr)


def watch(processes: list[Process], tick: Callable[[], None] = lambda: None) -> Usage:
    """Waits for the first of the processes, and then ends the others."""
    usage = Usage([0.0] * len(processes))
    began = time.monotonic()
    free = shutil.disk_usage(WORK).free
    try:
        while processes[0].poll() is None:
            usage.heaps_mib = [max(peak, heap_mib(process)) for peak, process in zip(usage.heaps_mib, processes)]
            usage.disk_gb = max(usage.disk_gb, (free - shutil.disk_usage(WORK).free) / 1e9)
            tick()
            time.sleep(SAMPLE_SECONDS)
    finally:
        for process in processes:
            process.kill()
    if processes[0].returncode:
        raise SystemExit(f"failed: {processes[0].args!r}")
    usage.seconds = time.monotonic() - began
    return usage


def shuffled_table(vertices: int) -> tuple[Path, Path]:
    edges, prizes = WORK / f"edges-{vertices}.csv", WORK / f"prizes-{vertices}.csv"
    if not edges.exists():
        draw = shlex.join([str(PROGRAM), "generate", "grid2d", "--vertices", str(vertices), "--quiet"])
        rows = f"{draw} | {AS_TABLE} prizes={shlex.quote(str(prizes))} | shuf"
        subprocess.run(f"(echo source,target,cost; {rows}) > {shlex.quote(str(edges))}", shell=True, check=True)
    return edges, prizes


def make_store(store: Path, arguments: argparse.Namespace) -> Usage:
    budget = ["--memory", arguments.memory] if arguments.memory else []
    draw = ["generate", "grid2d", "--vertices", arguments.vertices]
    if arguments.source == "generator":
        return watch([start(*draw, "--output", store, *budget)])
    if arguments.source == "table":
        edges, prizes = shuffled_table(arguments.vertices)
        return watch([start("convert", edges, store, "--prizes", prizes, *budget)])
    text = start(*draw, "--quiet", stdout=subprocess.PIPE)
    assert text.stdout
    return watch([start("convert", "-", store, *budget, stdin=text.stdout.fileno()), text])


def free_address() -> str:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def solve(problem: list[object], tree: Path, arguments: argparse.Namespace) -> dict[str, str]:
    address = free_address()
    course = Course(tree.with_suffix(".log"))
    flags = ["--time-limit", arguments.time_limit, "--listen", address, "--min-workers", WORKERS, "--threads", 1]
    with course.log.open("w") as log:
        coordinator = start("solve", *problem, *flags, "--output", tree, "--log-format", "json", stderr=log.fileno())
    workers = [start("worker", "--coordinator", address, "--threads", 1, "--quiet") for _ in range(WORKERS)]

    def follow() -> None:
        course.catch_up()
        if arguments.stop_at_gap and course.gaps and course.gaps[-1][1] <= arguments.gap:
            coordinator.terminate()

    usage = watch([coordinator, *workers], follow)
    with tree.open() as text:
        result = json.loads(text.read(1 << 16).split(',\n  "vertices"')[0] + "}")
    return {
        "Coordinator": str(usage),
        "Worker": f"{max(usage.heaps_mib[1:]):.0f} MiB",
        "Good tree": first_at_most(course.objectives, GOOD_TREE_RATIO * result["objective"]),
        f"Gap of {arguments.gap:g}%": first_at_most(course.gaps, arguments.gap),
        "Objective": f"{result['objective']:.0f}",
        "Last gap": "No bound" if result["gap"] is None else f"{100 * result['gap']:.2f}%",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vertices", type=int)
    parser.add_argument("--source", choices=["stp", "table", "generator"], default="stp")
    parser.add_argument("--memory", type=int, help="the budget for making the store, in MiB")
    parser.add_argument("--time-limit", type=float, default=720)
    parser.add_argument("--gap", type=float, default=2, help="the certified gap whose time is reported, in percent")
    parser.add_argument("--stop-at-gap", action="store_true")
    arguments = parser.parse_args()
    WORK.mkdir(parents=True, exist_ok=True)
    store = WORK / f"grid-{arguments.vertices}-{arguments.source}.swg"
    tree = store.with_suffix(".json")
    row = {"Making the store": "Made before" if store.exists() else str(make_store(store, arguments))}
    row["Store"] = f"{store.stat().st_size / 1e9:.1f} GB"
    print_table([row])
    problem: list[object] = [store, "--root", "site-1" if arguments.source == "table" else 1]
    row = solve(problem, tree, arguments)
    print_table([row])
    print_table([{"`verify`": str(watch([start("verify", *problem, tree, "--quiet")]))}])


if __name__ == "__main__":
    main()
