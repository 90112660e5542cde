"""Threads, signals, forks, workers and the command. All traffic stays on loopback."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import steinwald

COMMAND = str(Path(sys.executable).with_name("steinwald"))
# Only a hang takes this long.
PATIENCE = 120


def hypercube(dimension):
    """Its bounds are weak, so a solve uses all of its time."""
    edges = np.array([(u, u ^ 1 << bit) for u in range(1 << dimension) for bit in range(dimension) if u >> bit & 1])
    terminals = [vertex for vertex in range(1 << dimension) if vertex.bit_count() % 2 == 0]
    return {"edges": edges, "costs": 100 + edges.sum(axis=1) % 11, "terminals": terminals}


def thread_count():
    return len(os.listdir("/proc/self/task"))


@pytest.mark.parametrize("truth", [bool, np.bool_])
def test_the_callback_sees_the_objective_fall_and_can_stop_or_raise(truth):
    seen = []

    def stop_at_a_bound(progress):
        seen.append(progress.objective)
        return truth(progress.lower_bound is not None)

    result = steinwald.solve(**hypercube(8), time_limit=PATIENCE, progress=stop_at_a_bound)
    objectives = [objective for objective in seen if objective is not None]
    assert objectives == sorted(objectives, reverse=True)
    assert (result.objective, result.stopped_by) == (objectives[-1], "signal")
    with pytest.raises(ZeroDivisionError):
        steinwald.solve(**hypercube(8), time_limit=10**6, progress=lambda _: 1 / 0)


@pytest.mark.parametrize("is_batch", [False, True])
def test_another_thread_runs_meanwhile_and_its_ctrl_c_leaves_no_thread(is_batch):
    graph = steinwald.Graph(**hypercube(8))
    before = thread_count()
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        graph.solve_many(np.zeros((5, 256)), time_limit=10**6) if is_batch else graph.solve(time_limit=10**6)
    timer.join()
    # The kernel may list a thread for a moment after it has been joined.
    assert any(thread_count() <= before or threading.Event().wait(0.01) for _ in range(1000))


def test_calls_of_every_size_work_after_a_fork(tmp_path):
    script = """
import multiprocessing, numpy as np, steinwald
def work(size):
    random = np.random.default_rng(1)
    edges, costs, prizes = random.integers(0, size, (4 * size, 2)), random.random(4 * size), random.random(size)
    steinwald.pcst_fast(edges, prizes, costs, -1, 1, "gw", 0)
    return steinwald.solve(edges, costs, prizes=prizes, algorithm="auto" if size < 100 else "mstg").objective
sizes = [30, 3_000, 7_000, 30_000, 60_000]
expected = list(map(work, sizes))
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(work, sizes) == expected
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=PATIENCE, cwd=tmp_path)


def test_workers_join_at_the_address_that_progress_reports():
    workers = []

    def start_a_worker(progress):
        if not workers:
            flags = ["--coordinator", progress.address, "--once", "--threads", "1", "--name", "helper", "--quiet"]
            workers.append(
                subprocess.Popen([COMMAND, "worker", *flags], env=os.environ | {"STEINWALD_TOKEN": "secret"})
            )

    keywords = hypercube(6) | {"algorithm": "fgw-rooted", "roots": 20}
    result = steinwald.solve(**keywords, listen="127.0.0.1:0", token="secret", min_workers=1, progress=start_a_worker)
    assert workers[0].wait(PATIENCE) == 0
    assert list(result.workers) == ["helper"]
    spawned = steinwald.solve(**keywords, spawn_workers=2)
    assert spawned.workers and spawned.objective == result.objective == steinwald.solve(**keywords).objective


def test_a_memory_budget_reaches_spawned_workers_and_is_refused_without_them(tmp_path):
    keywords = {"edges": [[0, 1], [1, 2]], "terminals": [0, 2], "algorithm": "fgw-rooted", "temp_dir": tmp_path}
    assert steinwald.solve(**keywords, spawn_workers=1, memory=100).workers
    assert not steinwald.solve(**keywords, spawn_workers=1, memory=0).workers
    with pytest.raises(steinwald.InputError, match="need spawn_workers"):
        steinwald.solve(**keywords, memory=100)


def test_a_solve_does_not_wait_for_spawned_workers_that_cannot_start(tmp_path):
    script = """
import steinwald
result = steinwald.solve([[0, 1], [1, 2]], terminals=[0, 2], algorithm="fgw-rooted", spawn_workers=2)
assert result.objective == 2 and not result.workers
"""
    # A worker exits at once if it cannot write to its temporary folder.
    environment = os.environ | {"TMPDIR": str(tmp_path / "absent")}
    subprocess.run([sys.executable, "-c", script], check=True, timeout=PATIENCE, env=environment)


def test_the_command_solves_with_two_workers_and_keeps_its_exit_codes_and_signals(tmp_path):
    subprocess.run(
        [COMMAND, "generate", "grid2d", "--vertices", "2500", "--output", "grid.stp"], check=True, cwd=tmp_path
    )
    line = [COMMAND, "solve", "grid.stp", "--spawn-workers", "2", "--algorithm"]
    solved = subprocess.run([*line, "fgw-rooted", "--roots", "40"], check=True, capture_output=True, cwd=tmp_path)
    assert json.loads(solved.stdout)["workers"]
    assert (
        subprocess.run([COMMAND, "solve", "absent.stp"], capture_output=True, check=False, cwd=tmp_path).returncode == 2
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*line, "max-sum", "--time-limit", "100000"], **pipes, cwd=tmp_path) as running:
        next(line for line in running.stderr if b"progress" in line)
        running.terminate()
        output, _ = running.communicate(timeout=PATIENCE)
    assert (running.returncode, json.loads(output)["stopped_by"]) == (0, "signal")
