"""H/V against hvsrpy, with the same settings, on the real recordings."""

import hvsrpy
import numpy as np
import pytest
from hvsrpy import sesame

FREQUENCIES_HZ = np.geomspace(0.3, 40, 512)
SMOOTHING = {"operator": "konno_and_ohmachi", "bandwidth": 40, "center_frequencies_in_hz": FREQUENCIES_HZ}
AZIMUTHS_DEG = np.arange(0, 180, 45)
HVRATIO = "hvratio s.arrow --fmin 0.3 --fmax 40 --points 512"


@pytest.fixture(scope="module", params=["STN11.A2_C50", "STN11.A2_C150", "STN12.A2_C50"])
def process(request, data, shell):
    """Writes our spectra, and returns a function that runs hvsrpy on the same recording."""
    path = data / f"recordings/ut/UT.{request.param}.miniseed"
    shell(f"ingest '{path}' | window --reject none | spectra >s.arrow")

    def run(kind=hvsrpy.HvsrTraditionalProcessingSettings, smoothing=SMOOTHING, same_bins=False, **settings):
        windows = hvsrpy.preprocess(hvsrpy.read([[str(path)]]), hvsrpy.HvsrPreProcessingSettings())
        if same_bins:
            # hvsrpy pads with zeros, and ends each window with the first sample of the next.
            settings["fft_settings"] = {"n": None}
            for series in (series for window in windows for series in (window.ns, window.ew, window.vt)):
                series.amplitude = series.amplitude[:-1]
        return hvsrpy.process(windows, kind(smoothing=smoothing, **settings))

    return run


def assert_close(what, ours, theirs, median):
    errors = np.abs(np.asarray(ours) / theirs - 1)
    print(f"\n{what}: {np.median(errors):.2%} at the median, {errors.max():.2%} at the worst", end="")
    assert np.median(errors) < median, what


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("quadratic", "squared_average"),
        ("arithmetic", "arithmetic_mean"),
        ("geometric", "geometric_mean"),
        ("total", "total_horizontal_energy"),
        ("maximum", "maximum_horizontal_value"),
    ],
)
def test_mean_curve_and_spread(process, table, ours, theirs):
    curve, expected = table(f"{HVRATIO} --horizontal {ours}"), process(method_to_combine_horizontals=theirs)
    assert_close(ours, curve["ratio"], expected.mean_curve(), 0.01)
    assert_close(f"{ours}, spread", np.exp(curve["sigma_ln"]), np.exp(expected.std_curve()), 0.01)


@pytest.mark.parametrize(
    ("ours", "operator", "width"),
    [
        ("parzen", "parzen", 0.5),
        ("rectangular", "linear_rectangular", 0.5),
        ("triangular", "linear_triangular", 0.5),
        ("log-rectangular", "log_rectangular", 0.05),
        ("log-triangular", "log_triangular", 0.05),
    ],
)
def test_other_smoothings(process, table, ours, operator, width):
    expected = process(smoothing={**SMOOTHING, "operator": operator, "bandwidth": width})
    curve = table(f"{HVRATIO} --horizontal geometric --smooth {ours}:{width}")
    assert_close(ours, curve["ratio"], expected.mean_curve(), 0.01)


def test_azimuths(process, table):
    expected = process(hvsrpy.HvsrAzimuthalProcessingSettings, azimuths_in_degrees=AZIMUTHS_DEG)
    ratios = table(f"{HVRATIO} --emit azimuths --azimuth-step 45")["ratio"].to_numpy().reshape(4, -1)
    for azimuth_deg, ours, theirs in zip(AZIMUTHS_DEG, ratios, expected.mean_curve_by_azimuth(), strict=True):
        assert_close(f"azimuth {azimuth_deg}", ours, theirs, 0.01)


def test_ratio_of_mean_power(process, table):
    expected = process(hvsrpy.HvsrDiffuseFieldProcessingSettings)
    assert_close(
        "power", table(f"{HVRATIO} --horizontal total --average power")["ratio"], expected.amplitude, 0.01
    )


@pytest.mark.parametrize("reject", ["none", "peaks"])
def test_f0_statistics_rejection_and_sesame_verdicts(process, table, reject):
    # Near-equal bumps of one window rank alike only on the same bins.
    expected = process(method_to_combine_horizontals="squared_average", same_bins=True)
    if reject == "peaks":
        hvsrpy.frequency_domain_window_rejection(expected, n=2)
    (peak,) = table(f"{HVRATIO} --reject {reject} --peak-range 0.3-40 --emit peak").to_pylist()
    windows, curve, spread = (
        expected.valid_window_boolean_mask.sum(),
        expected.mean_curve(),
        expected.std_curve(),
    )
    ours = [peak[column] for column in ("f0_hz", "f0_windows_hz", "f0_sigma_ln", "windows")]
    theirs = [
        expected.mean_curve_peak()[0],
        expected.mean_fn_frequency(),
        expected.std_fn_frequency(),
        windows,
    ]
    print(f"\nreject {reject}: {np.round(ours, 3)} for {np.round(theirs, 3)}", end="")
    assert ours[:2] == pytest.approx(theirs[:2], rel=0.01)
    assert ours[2] == pytest.approx(theirs[2], rel=0.05) and ours[3] == theirs[3]

    reliable = sesame.reliability(60, windows, FREQUENCIES_HZ, curve, spread, verbose=0)
    clear = sesame.clarity(FREQUENCIES_HZ, curve, spread, expected.std_fn_frequency("normal"), verbose=0)
    assert [peak[f"reliable_{number}"] for number in range(1, 4)] == [bool(passed) for passed in reliable]
    assert [peak[f"clear_{number}"] for number in range(1, 7)] == [bool(passed) for passed in clear]
