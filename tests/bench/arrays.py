"""Arrays: f-k against ObsPy, nodal arrays, and a real site to its report."""

import csv
import json
import shlex
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import obspy
from measure import DATA, MODEL, PROJECT, Peer, Verdicts, best, column, ours, shell
from obspy.core.util import AttribDict
from obspy.signal.array_analysis import array_processing

KNOWN = DATA / "recordings/known-1"
WINDOWS = 60


def scan(folder: Path, verdicts: Verdicts) -> None:
    stream = obspy.Stream([trace for path in KNOWN.glob("*.mseed") for trace in obspy.read(path)]).select(
        component="Z"
    )
    with (KNOWN / "stations.csv").open() as file:
        places = {row["station"]: row for row in csv.DictReader(file)}
    for trace in stream:
        x_km, y_km = (float(places[trace.stats.station][name]) / 1000 for name in ("x_m", "y_m"))
        trace.stats.coordinates = AttribDict(x=x_km, y=y_km, elevation=0)
    start = max(trace.stats.starttime for trace in stream)

    def picks(method: int, windows: int) -> Any:
        grid = {"sll_x": -8, "slm_x": 8, "sll_y": -8, "slm_y": 8, "sl_s": 0.1}
        band = {"win_len": 10, "win_frac": 1, "frqlow": 5, "frqhigh": 7, "prewhiten": 0}
        times = {"stime": start, "etime": start + 10 * windows + 1, "timestamp": "julsec"}
        return array_processing(
            stream, **grid, **band, **times, semb_thres=-1e9, vel_thres=-1e9, coordsys="xy", method=method
        )

    truth = json.loads((DATA / "expected/known-1.json").read_text())
    known = shlex.quote(str(KNOWN))
    spectra = (
        f"ingest {known} --stations {known}/stations.csv --select '*.*.*.*Z'"
        f" --start {start} --end {start + 10 * WINDOWS + 1}"
        " | window --length 10 --reject none | spectra --fmin 4 --fmax 8.5"
    )
    for number, (method, required) in enumerate([("beam", 25), ("capon", 50)]):
        picks(number, 2)
        peer = Peer(partial(picks, number, WINDOWS))
        command = f"{spectra} | fkscan --method {method} --fmin 5 --fmax 7 --emit picks -o picks.csv"
        full_grid = f"{command} --slowness-grid 0.008,0.0001 --block 1 --trust-stations"
        usual, own, other = best(ours(folder, command), ours(folder, full_grid), peer, rounds=3)
        verdicts.compare(f"f-k by {method}, on the full grid", "ObsPy", own, other, required)
        print(
            f"  with the defaults, which check the stations, {usual}: {other.cpu_s / usual.cpu_s:.0f} times"
        )
        hz, found, rank = (
            np.array(column(folder / "picks.csv", name)) for name in ("frequency_hz", "velocity_m_s", "rank")
        )
        off = np.median((found / np.interp(hz, truth["frequency_hz"], truth["rayleigh_m_s"]))[rank == 1]) - 1
        ours_m_s, theirs_m_s = np.median(found[rank == 1]), np.median(1000 / peer.result[:, 4])
        verdicts.check(
            f"{ours_m_s:.0f} m/s, {off:+.1%} from the truth; ObsPy has {theirs_m_s:.0f}", abs(off) < 0.05
        )
        if method == "beam":
            verdicts.check("the two beams agree within 5 %", abs(ours_m_s / theirs_m_s - 1) < 0.05)

    shell(folder, f"ingest {known} --stations {known}/stations.csv | window | spectra -o known.arrow")
    command = "fkscan known.arrow --wave both -o fk.csv"
    one, two = best(*(ours(folder, f"{command} --threads {count}") for count in (1, 2)))
    verdicts.check(
        f"all of fkscan is {one.wall_s / two.wall_s:.2f} times as fast on two threads",
        one.wall_s / two.wall_s >= 1.7,
    )


def scatter_nodes(folder: Path, count: int) -> None:
    """Records 20 minutes of noise into the folder `nodes`, with a station for every 15 by 15 m, at random."""
    shell(folder, "rm -rf nodes; mkdir nodes")
    places = np.random.default_rng(1).uniform(0, 15 * np.sqrt(count), (count, 2))
    rows = "".join(f"S{i},{x},{y}\n" for i, (x, y) in enumerate(places))
    (folder / "nodes/stations.csv").write_text(f"station,x_m,y_m\n{rows}")
    shell(folder, f"synthnoise {MODEL} --stations nodes/stations.csv --duration 1200 -o nodes/all.mseed")


def check_curve(folder: Path, verdicts: Verdicts, heading: str, table: str) -> None:
    with (folder / table).open() as file:
        rayleigh = [row for row in csv.DictReader(file) if row["wave"] == "rayleigh"]
    listed = ",".join(row["frequency_hz"] for row in rayleigh)
    shell(folder, f"fwdmodel {MODEL} --frequencies {listed} -o true.csv")
    found_m_s = [float(row["velocity_m_s"]) for row in rayleigh]
    errors = np.divide(found_m_s, column(folder / "true.csv", "velocity_m_s")) - 1
    rms = np.sqrt(np.mean(errors**2))
    verdicts.check(f"{heading}; {len(errors)} points, {rms:.1%} rms from the truth", rms < 0.03)


def site_command(data: Path) -> str:
    makefile = shlex.quote(str(PROJECT / "pipelines/site.mk"))
    return f"rm -rf results; make -j2 -f {makefile} DATA={shlex.quote(str(data))}"


def large(folder: Path, verdicts: Verdicts) -> None:
    print("100 stations for 20 minutes")
    scatter_nodes(folder, 100)
    cost = ours(folder, "ingest nodes --stations nodes/stations.csv | window | spectra -o large.arrow")()
    print(f"  {'spectra':10} {cost}")
    both_cpu_s = 0.0
    for tool in "coherency", "fkscan":
        cost = ours(folder, f"{tool} large.arrow --emit dispersion -o found.csv")()
        check_curve(folder, verdicts, f"{tool:10} {cost}", "found.csv")
        both_cpu_s += cost.cpu_s
    verdicts.check(f"the two take {both_cpu_s:.1f} CPU s; 20 required", both_cpu_s <= 20)


def largest(folder: Path, verdicts: Verdicts) -> None:
    print("500 stations for 20 minutes, recordings to report")
    scatter_nodes(folder, 500)
    cost = ours(folder, site_command(folder / "nodes"))()
    # Two stages run at once.
    holds = cost.wall_s <= 600 and 2 * cost.peak_mb <= 2000
    verdicts.check(f"{'groundhum':10} {cost}; 600 s, and 2 GB for two processes, required", holds)
    for name, table in ("f-k", "fk.csv"), ("SPAC", "spac-dispersion.csv"):
        check_curve(folder, verdicts, name, f"results/{table}")
    shell(folder, f"siteclass {MODEL} --emit overall -o true.csv")
    off = (
        column(folder / "results/summary.csv", "vs30_m_s")[0] / column(folder / "true.csv", "vs30_m_s")[0] - 1
    )
    verdicts.check(f"Vs30 is {off:+.1%} from the truth", abs(off) < 0.03)


def site(folder: Path, verdicts: Verdicts) -> None:
    print("Recordings to report, wghs/c50")
    cost = ours(folder, site_command(DATA / "recordings/wghs/c50"))()
    verdicts.check(f"{'groundhum':10} {cost}; 20 s required", cost.wall_s <= 20)
