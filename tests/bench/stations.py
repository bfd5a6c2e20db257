"""One station: H/V, decoding, and a month against a day."""

from pathlib import Path
from typing import Any

import hvsrpy
import numpy as np
import obspy
import pymseed
from measure import MODEL, Peer, Verdicts, best, column, ours, shell

RATIO = "window --reject none | spectra | hvratio --fmin 0.2 --fmax 40 --points 256 -o hv.csv"
MOST_MB = 64


def write_days(folder: Path, count: int) -> None:
    """Steim-2 in records of 512 bytes, one whole channel after another, as data centres send them."""
    if not (folder / "raw.mseed").exists():
        shell(folder, f"synthnoise {MODEL} --duration 86400 -o raw.mseed")
    day = obspy.read(folder / "raw.mseed").merge()
    for number in range(count):
        if not (path := folder / f"day{number:02}.mseed").exists():
            day.write(path, format="MSEED", encoding="STEIM2", reclen=512)
        for trace in day:
            trace.stats.starttime += 86400


def ratio(folder: Path, verdicts: Verdicts) -> None:
    def mean_curve(name: str) -> Any:
        cutting = hvsrpy.HvsrPreProcessingSettings(window_length_in_seconds=60, detrend="linear")
        smoothing = {"operator": "konno_and_ohmachi", "bandwidth": 40}
        settings = hvsrpy.HvsrTraditionalProcessingSettings(
            window_type_and_width=["tukey", 0.1],
            smoothing={**smoothing, "center_frequencies_in_hz": np.geomspace(0.2, 40, 256)},
            method_to_combine_horizontals="squared_average",
        )
        return hvsrpy.process(
            hvsrpy.preprocess(hvsrpy.read([[str(folder / name)]]), cutting), settings
        ).mean_curve()

    write_days(folder, 1)
    shell(folder, f"synthnoise {MODEL} --duration 300 -o short.mseed")
    mean_curve("short.mseed")
    peer = Peer(lambda: mean_curve("day00.mseed"))
    own, other = best(ours(folder, f"ingest day00.mseed | {RATIO}"), peer)
    verdicts.compare("H/V of a station-day", "hvsrpy", own, other, 20)
    verdicts.check(f"the largest process takes {own.peak_mb:.0f} MB", own.peak_mb <= MOST_MB)
    apart = np.median(np.abs(column(folder / "hv.csv", "ratio") / peer.result - 1))
    verdicts.check(f"the curves are {apart:.2%} apart at the median", apart < 0.01)


def decoding(folder: Path, verdicts: Verdicts) -> None:
    write_days(folder, 1)
    path = str(folder / "day00.mseed")
    peer = Peer(lambda: pymseed.MS3TraceList.from_file(path, unpack_data=True))
    own, other = best(
        ours(folder, "ingest day00.mseed --emit segments --threads 1 -o runs.csv"), peer, rounds=20
    )
    verdicts.compare("Steim-2 decoding of a station-day", "pymseed", own, other, 1)
    expected = sorted(run.np_datasamples.mean() for channel in peer.result for run in channel)
    rate = sum(column(folder / "runs.csv", "count")) / own.cpu_s / 1e6
    agree = np.allclose(sorted(column(folder / "runs.csv", "mean")), expected, rtol=0, atol=1e-9)
    verdicts.check(f"{rate:.0f} million samples a second, with the same means", agree)


def month(folder: Path, verdicts: Verdicts) -> None:
    write_days(folder, 30)
    print("H/V of longer records, with the default rejection")
    stages = "window | spectra | hvratio -o hv.csv"
    shell(folder, "cat day0* >ten.mseed")
    inputs = "day0[0-2]*", "day*", "ten.mseed"
    costs = best(*(ours(folder, f"ingest {files} | {stages}") for files in inputs), rounds=3)
    for name, cost in zip(["3 days", "30 days", "10 in one"], costs, strict=True):
        verdicts.check(f"{name:10} {cost}", cost.peak_mb <= MOST_MB)
    times = costs[1].cpu_s / costs[0].cpu_s
    verdicts.check(f"ten times the input costs {times:.1f} times the time", times <= 11)
