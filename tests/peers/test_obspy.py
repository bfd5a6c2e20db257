"""ObsPy reads what synthnoise writes, and what the tests' SeedLink server sends."""

import subprocess

import numpy as np
import obspy
import pytest
from conftest import TOOLS
from obspy.clients.seedlink.basic_client import Client


@pytest.mark.parametrize("rate_hz", [100, 62.5])
def test_obspy_reads_the_same_samples_and_times(shell, table, folder, rate_hz):
    flags = f"--duration 200 --gaps 1 --clock-error S01=0.001234 --sample-rate {rate_hz}"
    rows = table(
        f"synthnoise $DEMO/model.csv --stations $DEMO/stations.csv {flags} --emit traces --save miniseed=a"
    )
    stream = obspy.read(str(folder / "a"), format="MSEED").sort()
    assert len(stream) == 10 * 3 * 2 and {trace.stats.sampling_rate for trace in stream} == {rate_hz}
    assert stream.select(station="S01")[0].stats.starttime == obspy.UTCDateTime("2024-01-01T00:00:00.001234")
    ours = rows.sort_by([(column, "ascending") for column in ("station", "channel", "start")])
    expected = ours["samples_i32"].combine_chunks().flatten().to_numpy()
    assert np.array_equal(np.concatenate([trace.data for trace in stream]), expected)


def test_obspys_client_and_ours_get_the_same_samples_from_the_tests_server(table):
    with subprocess.Popen(
        [TOOLS / "seedlink-server"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as server:
        port, start = int(server.stdout.readline()), obspy.UTCDateTime("2024-01-01T00:00:10")
        client = Client("127.0.0.1", port, timeout=20)
        (theirs,) = client.get_waveforms("XX", "B", "", "HHN", start, start + 20).merge()
        ours = table(
            f"ingest seedlink://127.0.0.1:{port} --select XX.B..HHN --start {start} --end {start + 20}"
        )
    samples = ours["samples_i32"].combine_chunks().flatten().to_numpy()
    assert len(samples) == 2000 and theirs.stats.starttime == start
    assert np.array_equal(samples, theirs.data[:2000])
