"""The build, the launcher and the libraries' surface."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from gnuradio import nlc


@pytest.mark.needs("nm")
@pytest.mark.parametrize("library", ["libnlc.so", "libgnuradio-nlc.so"])
def test_a_library_exports_only_what_the_public_headers_declare(root, library):
    path = next(Path(nlc.data_folder()).parents[1].glob(f"lib*/**/{library}"))
    listed = subprocess.check_output(["nm", "-DC", "--defined-only", "--format=posix", path])
    headers = "".join(header.read_text() for header in (root / "include").rglob("*.h"))
    declared = set(re.findall(r"\w+", re.sub(r"//.*|.*NLC_LOCAL.*", "", headers)))
    symbols = listed.decode().splitlines()
    assert symbols
    for symbol in symbols:
        name = re.match(r"(?:[\w ]+ for )?((?:gr::)?nlc::[\w:~]+)", symbol)
        assert name and set(re.findall(r"\w+", name[1])) <= declared, symbol


def test_all_missing_packages_are_named_at_once(root, tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("fmt", "CLI11")]
    configure = ["cmake", "-S", root, "-B", tmp_path, "-GNinja", "-DENABLE_GNURADIO=OFF", *hidden]
    done = subprocess.run(configure, capture_output=True, text=True)
    assert done.returncode != 0
    assert "libfmt-dev" in done.stderr and "libcli11-dev" in done.stderr
    assert "libxxhash-dev" not in done.stderr


@pytest.fixture
def launch(root, tmp_path):
    """Runs the launcher in a conda environment that has GNU Radio and the given scripts."""

    def run(*arguments, tools):
        prefix = tmp_path / "radio"
        (prefix / "lib/cmake/gnuradio").mkdir(parents=True)
        (prefix / "bin").mkdir()
        for name, script in tools.items():
            (prefix / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (prefix / "bin" / name).chmod(0o755)
        (tmp_path / "build/Testing/Temporary").mkdir(parents=True)
        environment = {
            "CONDA_PREFIX": prefix,
            "NLC_BUILD_DIR": tmp_path / "build",
            "PATH": f"{prefix}/bin:{os.defpath}",
        }
        call = [root / "gr-nlc", *arguments]
        return subprocess.run(call, env=environment, capture_output=True, text=True)

    return run


def test_the_launcher_builds_for_the_active_conda_environment(launch, tmp_path):
    done = launch("build", tools={"cmake": 'echo "$@"', "ninja": ""})
    assert done.returncode == 0 and f"-DCMAKE_PREFIX_PATH={tmp_path}/radio" in done.stdout


def test_the_launcher_says_how_to_complete_a_conda_environment(launch):
    done = launch("build", tools={})
    assert done.returncode == 1 and "environment.yml" in done.stderr


def test_the_test_command_lists_what_was_skipped_and_keeps_its_status(launch):
    log = "$NLC_BUILD_DIR/Testing/Temporary/LastTest.log"
    ctest = f'echo "SKIPPED [2] qa_kiss.py: needs direwolf" >"{log}"; exit 8'
    done = launch("test", tools={"cmake": "", "ninja": "", "ctest": ctest})
    assert done.returncode == 8
    assert done.stdout.endswith("These tests were skipped:\n  qa_kiss.py: needs direwolf\n")
