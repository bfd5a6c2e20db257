"""ObsPy reads what synthnoise writes."""

import numpy as np
import obspy
import pytest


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
