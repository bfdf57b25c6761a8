import json
import signal
import subprocess
import threading

import pytest
from mock_hub import PIECE_BYTES, WEIGHTS, Hub
from tiny_checkpoint import CONFIG, write_checkpoint


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def hub(tmp_path, monkeypatch):
    with Hub(files_in(write_checkpoint(tmp_path / "served"))) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def models(tmp_path):
    return tmp_path / "data/gr-nlc/models"


@pytest.fixture
def fails(command, hub):
    def run(*arguments):
        return command("import", "someone/tiny", *arguments, status=1).stderr.decode()

    return run


@pytest.fixture(scope="module")
def right_model(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    command("import", write_checkpoint(folder / "tiny"), "-o", folder / "tiny.nlcm")
    return (folder / "tiny.nlcm").read_bytes()


@pytest.fixture
def succeeds(command, hub, models, right_model):
    def run():
        command("import", "someone/tiny")
        assert [path.name for path in models.iterdir()] == ["tiny.nlcm"]
        same = (models / "tiny.nlcm").read_bytes() == right_model
        assert same

    return run


def test_a_name_is_fetched_and_the_download_is_removed(hub, succeeds):
    succeeds()
    assert hub.paths[-1] == f"/someone/tiny/resolve/main/{WEIGHTS}"


@pytest.mark.parametrize(
    "arguments, revision",
    [
        (["gpt2"], "607a30d783dfa663caf39e06633721c8d4cfcd7e"),
        (["openai-community/gpt2"], "607a30d783dfa663caf39e06633721c8d4cfcd7e"),
        (["gpt2", "--revision", "refs/pr/1"], "refs%2Fpr%2F1"),
    ],
)
def test_gpt2_comes_from_one_commit_unless_another_is_named(command, hub, arguments, revision):
    hub.refusal = 404, "RevisionNotFound"
    assert b"--revision" in command("import", *arguments, status=1).stderr
    assert hub.paths == [f"/openai-community/gpt2/resolve/{revision}/config.json"]


def test_a_bad_name_or_revision_asks_nothing_of_the_hub(command, hub, fails):
    assert b"neither a folder" in command("import", "../no/such", status=1).stderr
    assert "not the name of a branch" in fails("--revision", "a b?")
    assert hub.paths == []


def test_a_download_is_resumed_as_often_as_that_helps(hub, succeeds):
    hub.faults = ["break", "break", 503, "break", "break"]
    succeeds()
    assert hub.starts == [count * PIECE_BYTES for count in range(5)]


def test_a_server_without_ranges_is_asked_for_the_whole_file_again(hub, succeeds):
    hub.faults, hub.takes_ranges = ["break"], False
    succeeds()


def test_a_stalled_download_is_given_up_and_the_next_run_resumes_it(hub, fails, succeeds):
    hub.faults = ["break", "silence"]
    complaint = fails("--timeout", 3)
    assert "stalled for 3 s" in complaint and "the same command goes on" in complaint
    succeeds()
    assert hub.starts == [0, PIECE_BYTES]


@pytest.mark.parametrize("feature", [None, "takes_if_range", "sends_etag"])
def test_parts_of_two_versions_are_never_joined(hub, tmp_path, fails, succeeds, feature):
    if feature:
        setattr(hub, feature, False)
    latest, hub.files = hub.files, files_in(write_checkpoint(tmp_path / "older", value=2))
    hub.faults = ["break", 503, 503, 503]
    assert "HTTP status 503" in fails()
    hub.files = latest
    succeeds()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_download_excludes_a_second_and_an_interruption_removes_it(hub, models, fails, number):
    hub.faults = ["break", "stall"]
    with subprocess.Popen(
        ["nlc", "import", "someone/tiny", "--timeout", "300"],
        stderr=subprocess.PIPE,
        # The tests may run in the background, where Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as importer:
        try:
            assert hub.stalling.wait(100)
            assert "another import" in fails()
            assert (models / f"tiny.download/{WEIGHTS}.part").exists()
        finally:
            importer.send_signal(number)
        # The pipe ends only when curl has gone too.
        importer.communicate(timeout=100)
    assert importer.returncode == -number
    assert list(models.iterdir()) == []


@pytest.mark.parametrize(
    "weights, cause",
    [
        ("model.safetensors.index.json", "sharded into several files"),
        ("pytorch_model.bin", "only in pytorch_model.bin"),
        ("pytorch_model.bin.index.json", "sharded .bin files"),
        ("model.onnx", f"it has no {WEIGHTS}"),
    ],
)
@pytest.mark.parametrize("takes_ranges", [True, False])
def test_weights_in_another_form_are_named(hub, models, fails, weights, cause, takes_ranges):
    hub.files[weights], hub.takes_ranges = hub.files.pop(WEIGHTS), takes_ranges
    assert cause in fails()
    assert list(models.iterdir()) == []


@pytest.mark.parametrize(
    "refusal, cause",
    [
        ((401, "GatedRepo"), "it is gated;"),
        ((403, ""), "gated or private"),
        ((404, "RepoNotFound"), "no such repository"),
        ((410, ""), "HTTP status 410"),
    ],
)
def test_a_refusal_is_explained_and_not_tried_again(hub, models, fails, refusal, cause):
    hub.refusal = refusal
    assert cause in fails()
    assert len(hub.paths) == 1 and list(models.iterdir()) == []


def test_another_architecture_is_refused_before_its_weights_are_fetched(hub, fails):
    hub.files["config.json"] = json.dumps(CONFIG | {"model_type": "llama"}).encode()
    assert "someone/tiny: it is not GPT-2's architecture" in fails()
    assert hub.starts == []
