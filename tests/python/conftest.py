import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import gnuradio
import pytest
from stand_in_radios import Air

ROOT = Path(__file__).resolve().parents[2]
USER_SETTINGS = ("NLC_MODEL_PATH", "HF_", "XDG_", "GR_", "GRC_HIER_PATH", "CURL_HOME")
FIRST_FLOWGRAPH = """
from gnuradio import blocks, gr
flowgraph = gr.top_block()
flowgraph.connect(blocks.vector_source_b([0]), blocks.null_sink(1))
flowgraph.run()
"""


def pytest_configure(config):
    """Hides the user's models, settings, blocks and proxies, before any test module loads."""
    home = tempfile.TemporaryDirectory(prefix="nlc-test-home-")
    config.add_cleanup(home.cleanup)
    for name in list(os.environ):
        if name.startswith(USER_SETTINGS) or name.lower().endswith("_proxy"):
            del os.environ[name]
    os.environ["HOME"] = home.name
    # The launcher has put the user's folders after the build's.
    folders = os.environ.get("GRC_BLOCKS_PATH", "")
    os.environ["GRC_BLOCKS_PATH"] = re.sub(r"(/stage/[^:]*):.*", r"\1", folders)
    # The first flowgraph in a new home makes GNU Radio 3.10.12 talk on standard output.
    subprocess.run([sys.executable, "-c", FIRST_FLOWGRAPH], capture_output=True, check=True)
    config.addinivalue_line("markers", "needs(*names): skip without these programs or paths")


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for needed in marker.args:
            if not (os.path.exists(needed) if os.path.isabs(needed) else shutil.which(needed)):
                pytest.skip(f"{item.originalname} needs {needed}")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "corpus").exists():
        pytest.skip("the corpus is not beside the checkout")
    return folder


@pytest.fixture(autouse=True)
def own_model_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))


@pytest.fixture(scope="session")
def wait_until():
    def wait(condition, seconds=300):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "the flowgraph made no progress"
            time.sleep(0.01)

    return wait


@pytest.fixture(scope="session")
def command():
    """Runs `nlc`, and checks its exit status."""

    def run(*arguments, stdin=b"", status=0):
        done = subprocess.run(["nlc", *map(str, arguments)], input=stdin, capture_output=True)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def air(monkeypatch):
    """Replaces the radio drivers with stand-ins, and fails the test if their rules were broken."""
    stand_ins = Air()
    for name, module in stand_ins.modules().items():
        monkeypatch.setitem(sys.modules, f"gnuradio.{name}", module)
        monkeypatch.setattr(gnuradio, name, module, raising=False)
    # They have no sample clock, so a busy computer leaves no hole in what they send.
    monkeypatch.setattr("gnuradio.nlc.radios.hackrf_turn.BUFFER_SECONDS", 1000)
    yield stand_ins
    assert stand_ins.violations == []


@pytest.fixture(scope="module")
def inspector_port():
    with subprocess.Popen(["nlc", "inspect", "--port", "0"], stdout=subprocess.PIPE) as server:
        yield int(re.search(rb":(\d+)/", server.stdout.readline())[1])
        server.terminate()
