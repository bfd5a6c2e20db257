"""swprepost, hvsrpy and ObsPy read what we write, and the manual's recipes run."""

import re
import sys

import hvsrpy
import numpy as np
import obspy
import pytest
import swprepost
from conftest import PROJECT


@pytest.fixture(scope="module", autouse=True)
def inputs(shell, folder):
    rows = "rayleigh,0,2,400,20\nrayleigh,0,8,250,5\n"
    (folder / "curve.csv").write_text("wave,mode,frequency_hz,velocity_m_s,sigma_m_s\n" + rows)
    shell("synthnoise $DEMO/model.csv --duration 600 -o station.mseed")
    shell("ingest station.mseed | window | spectra | hvratio -o hv.parquet --save peak=peak.parquet")


@pytest.mark.parametrize(("version", "suffix"), [("3.4.2", ""), ("2.10.1", "2")])
def test_swprepost_reads_targets(shell, folder, version, suffix):
    shell(
        f"frames curve.csv --format target{suffix} -o a.target"
        f" && frames curve.csv --format dinver{suffix} -o a.txt"
    )
    (packed,) = swprepost.TargetSet.from_file(str(folder / "a.target"), version=version).targets
    for target in packed, swprepost.ModalTarget.from_txt_dinver(str(folder / "a.txt"), version=version):
        found = [target.frequency, target.velocity, target.velstd]
        assert np.allclose(found, [[2, 8], [400, 250], [20, 5]], rtol=1e-6)


def test_swprepost_reads_models_and_their_curves(shell, table, folder):
    shell("frames $DEMO/model.csv -o a.model")
    model = swprepost.GroundModel.from_geopsy(str(folder / "a.model"))
    assert (model.tk, model.vs) == ([4, 12, 19, 0], [150, 220, 340, 1100])
    command = "fwdmodel $DEMO/model.csv --wave both --modes 2 --frequencies 10,20"
    shell(f"{command} --format gpdc -o gpdc.txt")
    curves = swprepost.DispersionSet.from_geopsy(str(folder / "gpdc.txt"))
    found = [
        velocity
        for wave in (curves.rayleigh, curves.love)
        for mode in (0, 1)
        for velocity in wave[mode].velocity
    ]
    assert np.allclose(found, table(command)["velocity_m_s"])


def test_hvsrpy_reads_the_windows_and_finds_our_mean(shell, table, folder):
    ratio = "ingest station.mseed | window | spectra | hvratio --reject peaks --reject-sigmas 1.5"
    shell(f"{ratio} --emit window_curves --format hvsrpy -o theirs.csv")
    theirs, ours = hvsrpy.read_hvsr_object_from_file(str(folder / "theirs.csv")), table(ratio)
    assert theirs.n_curves == 10 > ours["windows"][0].as_py()
    assert np.allclose([theirs.mean_curve(), theirs.std_curve()], [ours["ratio"], ours["sigma_ln"]])


@pytest.mark.parametrize("name", ["z.mseed", "z.sac"])
def test_obspy_reads_traces(shell, folder, data, name):
    source = sorted((data / "recordings/ut").iterdir())[0]
    shell(f"ingest {source} --select '*.*.*.*Z' -o {name}")
    (found,), (expected,) = obspy.read(folder / name), obspy.read(source).select(component="Z")
    assert (found.id, found.stats.starttime) == (expected.id, expected.stats.starttime)
    assert found.stats.sampling_rate == pytest.approx(expected.stats.sampling_rate)
    assert np.array_equal(found.data, expected.data)


RECIPES = re.findall(r"```(python|bash)\n(.*?)```", (PROJECT / "docs/exchange.md").read_text(), re.DOTALL)


@pytest.mark.parametrize(("language", "recipe"), RECIPES, ids=range(len(RECIPES)))
def test_a_recipe_of_the_manual_finds_the_peak(shell, folder, language, recipe):
    (folder / "recipe").write_text(recipe)
    printed = shell(f"{sys.executable if language == 'python' else 'bash -e'} recipe").decode()
    assert any(abs(float(number) - 2.14) < 0.08 for number in re.findall(r"\d\.\d+", printed)), printed
