"""What `import nlc` offers."""

import inspect
import os
import pickle
import signal
import subprocess
import sys
import threading
from datetime import datetime, timezone

import nlc
import pytest
from gnuradio import nlc as blocks

TEXT = "The road to the village is closed."


@pytest.fixture(scope="module")
def traffic(root):
    return nlc.read_lines(root / "LICENSE")


@pytest.fixture(scope="module")
def small_model(traffic):
    return nlc.train(traffic, "indexed", tag=200, highest_index=10)


def python(code, **options):
    return subprocess.check_output([sys.executable, "-c", code], text=True, **options)


def test_the_core_loads_nothing_of_gnu_radio():
    loaded = python("import nlc; nlc.encode('hello'); print(open('/proc/self/maps').read())")
    assert "libnlc" in loaded and "libgnuradio" not in loaded


def test_the_blocks_module_has_all_of_the_core():
    members = inspect.getmembers(nlc, lambda member: not inspect.ismodule(member))
    names = [name for name, _ in members if not name.startswith("_")]
    assert "Model" in names and all(getattr(blocks, name) is getattr(nlc, name) for name in names)
    with pytest.raises(nlc.ModelError, match="absent"):
        blocks.encoder("absent")


def test_a_users_own_nlc_py_does_not_hide_the_blocks(tmp_path):
    (tmp_path / "nlc.py").write_text("raise SystemExit('imported')")
    assert python("from gnuradio import nlc; print(nlc.DEFAULT_MODEL)", cwd=tmp_path) == "english\n"


def test_the_module_runs_the_command():
    assert subprocess.check_output([sys.executable, "-m", "nlc", "--version"]).startswith(b"nlc ")


def test_a_model_codes_as_its_name_does():
    model = nlc.Model("web15")
    assert (model.name, model.codec, model.tag) == ("web15", "indexed", 1)
    assert model.facts()["assignment bits"] == "3"
    frame = model.encode(TEXT, bare=True)
    assert frame == nlc.encode(TEXT, "web15", bare=True) == nlc.encode(TEXT, model, bare=True)
    assert model.decode(frame, bare=True) == nlc.decode(frame, model, bare=True) == TEXT
    assert model.decode_bytes(model.encode(b"\xff")) == b"\xff"
    with pytest.raises(nlc.ModelError, match="there is no model"):
        nlc.Model("absent")


def test_a_model_survives_a_file_bytes_and_a_pickle(small_model, tmp_path):
    small_model.save(tmp_path / "ours.nlcm")
    for copy in [
        nlc.Model(tmp_path / "ours.nlcm"),
        nlc.Model.from_bytes(small_model.to_bytes()),
        pickle.loads(pickle.dumps(small_model)),
    ]:
        assert (copy.fingerprint, copy.tag) == (small_model.fingerprint, 200)
    with pytest.raises(nlc.ModelError):
        nlc.Model.from_bytes(small_model.to_bytes()[:-1])


@pytest.mark.parametrize("model", ["english", "web15"])
def test_explain_accounts_for_the_text_and_its_bits(model):
    text = TEXT + " \N{SNOWMAN}"
    lexemes = nlc.explain(text, model)
    spelled = b"".join(b" " * lexeme.implied_space + lexeme.data for lexeme in lexemes)
    assert spelled == text.encode()
    bits = sum(lexeme.bits for lexeme in lexemes)
    assert bits == pytest.approx(8 * len(nlc.encode(text, model, bare=True)), abs=10)
    road = next(lexeme for lexeme in lexemes if "road" in lexeme.text)
    assert road.rank > 0 and (road.probability is None) == (model == "web15")


def test_training_gives_the_commands_model_from_a_list_a_path_or_a_file(
    small_model, command, root, tmp_path
):
    flags = ["--codec", "indexed", "--tag", 200, "--highest-index", 10]
    command("train", *flags, root / "LICENSE", "-o", tmp_path / "ours.nlcm")
    assert small_model.to_bytes() == (tmp_path / "ours.nlcm").read_bytes()
    with open(root / "LICENSE") as file:
        for source in [root / "LICENSE", file]:
            model = nlc.train(source, "indexed", tag=200, highest_index=10)
            assert model.fingerprint == small_model.fingerprint


def test_training_adapts_its_base_and_reports_progress():
    lines = [f"WX {n} QNH 10{n % 30:02} wind 2{n % 9}0 at {n % 17} kt" for n in range(40)]
    done = []
    model = nlc.train(lines, base="english", progress=lambda stage, share: done.append(share))
    assert model.codec == "predictive" and done == sorted(done) and done[0] < 0.1 < 0.9 < done[-1]
    unseen = "WX 77 QNH 1017 wind 250 at 9 kt"
    assert len(model.encode(unseen)) < len(nlc.encode(unseen))
    assert model.decode(model.encode(unseen)) == unseen


def test_a_mix_weighs_its_texts():
    def place_of_north(weight):
        mix = [(["north"] * 9, weight), (["south west east up down"] * 9, 1)]
        return nlc.train(mix=mix, codec="wordcode").facts()["commonest"].index("north")

    assert place_of_north(10) < place_of_north(0.1)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (dict(lines=[]), "too little text"),
        (dict(lines="absent.txt"), "absent.txt"),
        (dict(lines=[TEXT], codec="zip"), "no codec 'zip'"),
        (dict(lines=[TEXT], tag=5), "128 to 255"),
        (dict(lines=[TEXT], scheme=[3, 6]), "indexed"),
        (dict(lines=[TEXT], codec="indexed", base="english"), "adapt"),
        (dict(lines=["x" * 70000]), "65536"),
    ],
)
def test_bad_training_input_is_named(arguments, cause):
    with pytest.raises(nlc.InputError, match=cause):
        nlc.train(**arguments)


def test_a_writer_stores_what_a_reader_finds(tmp_path):
    path, noon = tmp_path / "log.nlca", datetime(2026, 3, 1, 12, tzinfo=timezone.utc)
    with nlc.ArchiveWriter(path) as writer:
        assert writer.append(TEXT, label="N0CALL", time=noon, snr_db=7.25) == 1
        first = nlc.Archive(path).get(1)
        assert writer.extend(iter([b"\xff", "", first])) == 3 and len(writer) == 4
        writer.fold()
        with pytest.raises(nlc.Error, match="another writer"):
            nlc.ArchiveWriter(path)
    with pytest.raises(nlc.Error, match="closed"):
        writer.append("late")
    assert nlc.ArchiveWriter(path).append("next") == 5
    records = nlc.Archive(path).read()
    assert [record.data for record in records[1:3]] == [b"\xff", b""]
    for record in records[0], records[3]:
        details = record.text, record.label, record.time, record.snr_db
        assert details == (TEXT, "N0CALL", noon.timestamp(), 7.25)


def test_extending_stores_all_or_nothing(tmp_path):
    with nlc.ArchiveWriter(tmp_path / "log.nlca") as writer:
        with pytest.raises(TypeError, match="int"):
            writer.extend(["fine", 5])
        with pytest.raises(TypeError, match="append"):
            writer.extend("one text")
        with pytest.raises(nlc.Error, match="another call"):
            writer.extend(str(len(writer)) for _ in range(2))
        assert len(writer) == 0 and writer.append("still works") == 1


LONG_TEXT = "Seven boats reached the island before the storm, and two turned back. " * 900
LONG_CALLS = {
    "encode": lambda traffic: nlc.encode(LONG_TEXT),
    "decode": lambda traffic: nlc.decode(b"\x02" + bytes(4095)),
    "explain": lambda traffic: nlc.explain(LONG_TEXT),
    "train": lambda traffic: nlc.train(traffic * 30),
    "train indexed": lambda traffic: nlc.train(
        [f"{line} {n}" for n in range(100) for line in traffic], "indexed"
    ),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_a_long_call_lets_threads_run_and_yields_to_ctrl_c(name, traffic):
    """A call that does not yield sees one interrupt, at its end, however many were sent."""
    interrupts, finished = [], threading.Event()

    def on_interrupt(*_):
        interrupts.append(None)
        if len(interrupts) == 6:
            raise KeyboardInterrupt

    def press_ctrl_c():
        while not finished.wait(0.05):
            os.kill(os.getpid(), signal.SIGINT)

    usual = signal.signal(signal.SIGINT, on_interrupt)
    keyboard = threading.Thread(target=press_ctrl_c)
    keyboard.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            LONG_CALLS[name](traffic)
    finally:
        finished.set()
        keyboard.join()
        signal.signal(signal.SIGINT, usual)
    assert nlc.decode(nlc.encode(TEXT)) == TEXT


def test_a_model_is_read_once_although_its_frames_are_bad(root):
    script = """
import nlc
refused = 0
for n in range(20):
    try:
        nlc.decode(bytes([2, 99, n, 0, 0]), check=True)
    except nlc.DecodeError:
        refused += 1
print(refused, open("/proc/self/io").read().split()[1])
"""
    refused, bytes_read = map(int, python(script).split())
    assert refused == 20
    assert bytes_read // (root / "models/english.nlcm").stat().st_size == 1
