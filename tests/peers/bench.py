"""Speed, as a ratio to a peer on the same input in the same run. It fails where a target is missed."""

import csv
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import disba
import numpy as np

PROJECT = Path(__file__).resolve().parents[2]
TOOLS = PROJECT / os.environ.get("GROUNDHUM_BIN", "target/release")
MODELS = 20_000
# disba is timed on the first of the same models.
PEER_MODELS = 4_000
FREQUENCIES_HZ = np.geomspace(1, 50, 30)
BAND = ["--fmin", "1", "--fmax", "50", "--points", "30"]
REPEATS = 3
TIMES_DISBA = 10
DIFFUSE_LIMIT_S = 0.05


def run(folder: Path, tool: str, *arguments: str) -> tuple[float, float]:
    """The CPU and the wall time of a whole process."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([TOOLS / tool, "--quiet", *arguments], cwd=folder, check=True)
    wall_s, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, wall_s


def read(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def random_models() -> Any:
    """By model and layer: thickness, Vp, Vs and density, with Vs increasing downward."""
    rng = np.random.default_rng(1)
    vs = np.sort(np.exp(rng.uniform(np.log(120), np.log(1500), (MODELS, 5))))
    thickness = rng.uniform(2, 25, (MODELS, 5)) * [1, 1, 1, 1, 0]
    return np.stack([thickness, vs * rng.uniform(1.7, 2.5, vs.shape), vs, 1700 + 0.4 * vs], axis=2).round(2)


def write_models(path: Path, models: Any) -> None:
    with path.open("w") as file:
        writer = csv.writer(file)
        writer.writerow(["model", "thickness_m", "vp_m_s", "vs_m_s", "density_kg_m3"])
        writer.writerows([number, *layer] for number, model in enumerate(models.tolist()) for layer in model)


def disba_curves(models: Any) -> tuple[float, Any]:
    """Curves a CPU second, warmed up and with its defaults; and the velocities, NaN where it fails."""
    periods_s = 1 / FREQUENCIES_HZ[::-1]
    inputs = [np.ascontiguousarray(model.T / 1000) for model in models]
    disba.PhaseDispersion(*inputs[0])(periods_s)
    velocities = np.full((len(models), len(periods_s)), np.nan)
    started = time.process_time()
    for row, layers in zip(velocities, inputs, strict=True):
        try:
            row[:] = disba.PhaseDispersion(*layers)(periods_s).velocity[::-1] * 1000
        except (disba.DispersionError, ValueError):
            continue
    return len(models) / (time.process_time() - started), velocities


def report(job: str, ours: float, peer: float) -> bool:
    print(f"{job:44} {ours:9,.0f} a second; disba {peer:6,.0f}; {ours / peer:5.1f} times")
    return ours >= TIMES_DISBA * peer


def main(folder: Path) -> bool:
    models = random_models()
    write_models(folder / "models.csv", models)
    peer, expected = disba_curves(models[:PEER_MODELS])
    met = []
    for output in "curves.arrow", "curves.csv":
        flags = ["models.csv", "--threads", "1", *BAND, "-o", output]
        cpu_s = min(run(folder, "fwdmodel", *flags)[0] for _ in range(REPEATS))
        met.append(report(f"Rayleigh curves, CSV to {output.split('.')[1]}, CPU time", MODELS / cpu_s, peer))
    found = np.array([float(row["velocity_m_s"]) for row in read(folder / "curves.csv")]).reshape(MODELS, -1)
    agreeing = np.mean(np.all(np.abs(found[:PEER_MODELS] / expected - 1) < 1e-4, axis=1))
    print(f"  {agreeing:.1%} of disba's curves agree to 1e-4")
    met.append(agreeing > 0.95)

    run(folder, "fwdmodel", str(PROJECT / "pipelines/example/model.csv"), *BAND, "-o", "curve.csv")
    cpu_s, wall_s = run(folder, "fitmodel", "curve.csv", "--emit", "summary", "-o", "summary.csv")
    evaluated = int(read(folder / "summary.csv")[0]["models"])
    met.append(report("Inversion, models tried, CPU time", evaluated / cpu_s, peer))
    print(f"  {evaluated:,} models in {wall_s:.1f} s on {os.cpu_count()} cores")

    write_models(folder / "few.csv", models[:100])
    flags = [
        "few.csv",
        "--threads",
        "1",
        "--emit",
        "diffuse",
        "--fmin",
        "0.5",
        "--fmax",
        "30",
        "--points",
        "60",
    ]
    each_s = run(folder, "fwdmodel", *flags, "-o", "diffuse.arrow")[0] / 100
    print(f"Diffuse-field H/V at 60 frequencies, to 1 %: {1000 * each_s:.1f} ms a model")
    return all(met) and each_s < DIFFUSE_LIMIT_S


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else "a target is missed")
