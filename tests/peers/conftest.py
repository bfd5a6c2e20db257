"""Fixtures for the comparisons with other programs."""

import io
import os
import subprocess
from pathlib import Path

import pyarrow.ipc
import pytest

PROJECT = Path(__file__).resolve().parents[2]
TOOLS = PROJECT / os.environ.get("GROUNDHUM_BIN", "target/release")


@pytest.fixture(scope="session")
def data():
    folder = PROJECT / os.environ.get("GROUNDHUM_TEST_DATA", "../shared/data")
    if not (folder / "expected").is_dir():
        message = f"no reference data in {folder}; set GROUNDHUM_TEST_DATA"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    return folder.resolve()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("peers")


@pytest.fixture(scope="module")
def shell(folder):
    """Runs a command in a scratch folder, with the demo's files in $DEMO, and returns its output."""
    environment = {
        **os.environ,
        "PATH": f"{TOOLS}:{os.environ['PATH']}",
        "DEMO": str(PROJECT / "pipelines/example"),
    }

    def run(command):
        done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout

    return run


@pytest.fixture(scope="module")
def table(shell):
    """The table that a command writes, read by pyarrow."""
    return lambda command: pyarrow.ipc.open_stream(io.BytesIO(shell(command))).read_all()
