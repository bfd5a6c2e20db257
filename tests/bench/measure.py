"""CPU time, wall time and peak memory, of our pipelines and of a peer's function."""

import csv
import os
import resource
import shlex
import subprocess
import time
from collections.abc import Callable
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Generic, TypeVar

PROJECT = Path(__file__).resolve().parents[2]
TOOLS = PROJECT / os.environ.get("GROUNDHUM_BIN", "target/release")
DATA = PROJECT / os.environ.get("GROUNDHUM_TEST_DATA", "../shared/data")
MODEL = shlex.quote(str(PROJECT / "pipelines/example/model.csv"))
ENVIRONMENT = {**os.environ, "PATH": f"{TOOLS}:{os.environ['PATH']}", "MAKEFLAGS": ""}

Result = TypeVar("Result")


@dataclass
class Cost:
    cpu_s: float
    wall_s: float
    # Of the largest process.
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.cpu_s:7.3f} CPU s {self.wall_s:7.3f} s {self.peak_mb:5.0f} MB"


def peak_mb(process: str) -> float:
    """Of a process and its descendants. A child's own account would begin with this program's memory."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
        own = float(status.split("VmHWM:")[1].split()[0]) / 1024
    except (OSError, IndexError):
        return 0
    return max([own, *map(peak_mb, children)])


def shell(folder: Path, command: str) -> None:
    done = subprocess.run(command, shell=True, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command}\n{done.stderr}")


def ours(folder: Path, command: str) -> Callable[[], Cost]:
    """Times a pipeline, with every process counted. Memory is watched first, in a run of its own."""
    most_mb, quiet = 0.0, subprocess.DEVNULL
    with subprocess.Popen(
        command, shell=True, cwd=folder, env=ENVIRONMENT, stdout=quiet, stderr=quiet
    ) as run:
        while run.poll() is None:
            time.sleep(0.002)
            most_mb = max(most_mb, peak_mb(str(run.pid)))

    def once() -> Cost:
        before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        shell(folder, command)
        wall_s, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
        return Cost(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, wall_s, most_mb)

    return once


class Peer(Generic[Result]):
    """Times a function in this process, whose memory holds the imports too. The caller warms it up."""

    result: Result

    def __init__(self, job: Callable[[], Result]) -> None:
        self.job = job

    def __call__(self) -> Cost:
        Path("/proc/self/clear_refs").write_text("5")
        cpu_s, wall_s = time.process_time(), time.perf_counter()
        self.result = self.job()
        return Cost(time.process_time() - cpu_s, time.perf_counter() - wall_s, peak_mb(str(os.getpid())))


def best(*runners: Callable[[], Cost], rounds: int = 5) -> list[Cost]:
    """Each one's least cost. They take turns, so that a busy spell of the machine slows all alike."""
    costs = [[astuple(run()) for run in runners] for _ in range(rounds)]
    return [Cost(*map(min, zip(*runs, strict=True))) for runs in zip(*costs, strict=True)]


def column(path: Path, name: str) -> list[float]:
    with path.open() as file:
        return [float(row[name]) for row in csv.DictReader(file)]


class Verdicts:
    """Prints each figure, and remembers those that miss."""

    def __init__(self) -> None:
        self.missed: list[str] = []

    def check(self, what: str, holds: bool) -> None:
        print(f"  {what}{'' if holds else '    MISSED'}", flush=True)
        if not holds:
            self.missed.append(what)

    def compare(self, job: str, name: str, own: Cost, other: Cost, required: float) -> None:
        print(f"{job}\n  {'groundhum':10} {own}\n  {name:10} {other}")
        ratio = other.cpu_s / own.cpu_s
        self.check(f"{ratio:.2f} times less CPU than {name}; {required} required", ratio >= required)
