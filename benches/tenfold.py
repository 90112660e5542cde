#!/usr/bin/env python3
"""Converts, solves over two workers and verifies the ten-million-vertex workloads, and watches the memory.

Needs what compare.py needs, 12 GiB of memory and 7 GB of disk.
"""

import argparse
import contextlib
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from measure import WORK, Run, print_table, solve, steinwald, workload

MIB = 1 << 20


def converted(text: Path) -> tuple[Path, float]:
    store = text.with_suffix(".swg")
    return store, steinwald("convert", text, store)


def solve_watched(store: Path, time_limit: float, keep_as: str) -> tuple[Run, float, float]:
    """Also returns, in MiB, the peak of all processes together and the peak of the smaller worker."""
    together = 0
    peaks: dict[int, int] = {}
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(solve, store, "--spawn-workers", 2, "--time-limit", time_limit, keep_as=keep_as)
        while not run.done():
            with contextlib.suppress(psutil.NoSuchProcess):
                sizes = {child.pid: child.memory_info().rss for child in psutil.Process().children(recursive=True)}
                together = max(together, sum(sizes.values()))
                peaks |= {pid: max(size, peaks.get(pid, 0)) for pid, size in sizes.items()}
            time.sleep(0.2)
    return run.result(), together / MIB, min(peaks.values()) / MIB


def row(name: str, seed: int, time_limit: float) -> dict[str, str]:
    small, _ = converted(workload(name, seed))
    large, convert_mib = converted(workload(name, seed, 10))
    small_seconds = statistics.median(solve(small, "--algorithm", "fgw").seconds["solve"] for _ in range(3))
    fgw = solve(large, "--algorithm", "fgw")
    auto, together_mib, worker_mib = solve_watched(large, time_limit, f"{name}-tenfold")
    verify_mib = steinwald("verify", large, WORK / f"{name}-tenfold.tree.json")
    return {
        "Workload": f"`{name}`",
        "`convert`": f"{convert_mib / 1024:.1f} GiB",
        "`fgw`": f"{fgw.seconds['solve']:.1f} s, {fgw.peak_mib / 1024:.1f} GiB",
        "Against a million": f"{fgw.seconds['solve'] / small_seconds:.1f}",
        "`auto` below `fgw`": f"{100 * (1 - auto.objective / fgw.objective):.2f}%",
        "Gap to bound": f"{100 * (1 - auto.lower_bound / auto.objective):.2f}%" if auto.lower_bound else "no bound",
        "Ends after": f"{auto.seconds['total']:.0f} s",
        "All processes": f"{together_mib / 1024:.1f} GiB",
        "Smaller worker": f"{worker_mib:.0f} MiB",
        "`verify`": f"{verify_mib / 1024:.1f} GiB",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=["grid", "random-few"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=600)
    arguments = parser.parse_args()
    print_table([row(name, arguments.seed, arguments.time_limit) for name in arguments.workloads])


if __name__ == "__main__":
    main()
