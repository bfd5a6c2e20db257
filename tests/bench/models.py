"""Layered models: dispersion curves against disba, the inversion, and diffuse-field H/V."""

import csv
from pathlib import Path
from typing import Any

import disba
import numpy as np
from measure import MODEL, Peer, Verdicts, best, column, ours, shell

MODELS = 20_000
PERIODS_S = 1 / np.geomspace(50, 1, 30)
BAND = "--fmin 1 --fmax 50 --points 30"
DIFFUSE_LIMIT_S = 0.05


def write_models(path: Path, count: int) -> Any:
    """By model and layer: thickness, Vp, Vs and density, with Vs increasing downward."""
    rng = np.random.default_rng(1)
    vs = np.sort(np.exp(rng.uniform(np.log(120), np.log(1500), (count, 5))))
    thickness = rng.uniform(2, 25, vs.shape) * [1, 1, 1, 1, 0]
    models = np.stack([thickness, vs * rng.uniform(1.7, 2.5, vs.shape), vs, 1700 + 0.4 * vs], axis=2).round(2)
    with path.open("w") as file:
        writer = csv.writer(file)
        writer.writerow(["model", "thickness_m", "vp_m_s", "vs_m_s", "density_kg_m3"])
        writer.writerows([number, *layer] for number, model in enumerate(models.tolist()) for layer in model)
    return models


def disba_m_s(inputs: list[Any]) -> Any:
    """With its defaults; NaN where it fails."""
    velocities = np.full((len(inputs), len(PERIODS_S)), np.nan)
    for row, layers in zip(velocities, inputs, strict=True):
        try:
            row[:] = disba.PhaseDispersion(*layers)(PERIODS_S).velocity[::-1] * 1000
        except (disba.DispersionError, ValueError):
            continue
    return velocities


def curves(folder: Path, verdicts: Verdicts) -> None:
    inputs = [np.ascontiguousarray(model.T / 1000) for model in write_models(folder / "models.csv", MODELS)]
    disba_m_s(inputs[:2])
    peer = Peer(lambda: disba_m_s(inputs))
    own, other = best(ours(folder, f"fwdmodel models.csv --threads 1 {BAND} -o curves.arrow"), peer)
    expected = peer.result
    verdicts.compare(f"{MODELS:,} Rayleigh curves of five layers", "disba", own, other, 15)
    shell(folder, "frames curves.arrow -o curves.csv")
    found = np.reshape(column(folder / "curves.csv", "velocity_m_s"), expected.shape)
    agreeing = float(np.mean(np.all(np.abs(found / expected - 1) < 1e-4, axis=1)))
    verdicts.check(f"{agreeing:.1%} of disba's curves agree to 1e-4", agreeing > 0.95)

    write_models(folder / "few.csv", 100)
    command = "fwdmodel few.csv --threads 1 --emit diffuse --fmin 0.5 --fmax 30 --points 60 -o d.arrow"
    each_s = ours(folder, command)().cpu_s / 100
    verdicts.check(
        f"diffuse-field H/V at 60 frequencies takes {1000 * each_s:.1f} ms a model", each_s < DIFFUSE_LIMIT_S
    )


def inversion(folder: Path, verdicts: Verdicts) -> None:
    shell(folder, f"fwdmodel {MODEL} {BAND} -o curve.csv")
    command = "fitmodel curve.csv --emit summary -o summary.csv"
    one, two = best(*(ours(folder, f"{command} --threads {count}") for count in (1, 2)))
    print(
        f"Inversion of one curve, {column(folder / 'summary.csv', 'models')[0]:,.0f} models"
        f"\n  {'groundhum':10} {two}"
    )
    verdicts.check(
        f"{one.wall_s / two.wall_s:.2f} times as fast on two threads", one.wall_s / two.wall_s >= 1.7
    )
