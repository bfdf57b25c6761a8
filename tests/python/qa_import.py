import json

import pytest
from gnuradio import nlc
from tiny_checkpoint import CONFIG, write_checkpoint


def test_a_folder_becomes_a_model_that_is_found_by_name(command, tmp_path):
    command("import", write_checkpoint(tmp_path / "tiny"))
    for text in (b"The bridge is closed.", bytes(range(256))):
        assert nlc.decode_bytes(nlc.encode(text, "tiny", bare=True), "tiny", bare=True) == text
    assert nlc.encode("The bridge is closed.", "tiny")[0] >= 128


def test_the_same_weights_give_the_same_file_in_any_type(command, tmp_path):
    for dtype, prefix in [("F32", ""), ("F16", "transformer."), ("BF16", "")]:
        folder = write_checkpoint(tmp_path / dtype, dtype, prefix)
        command("import", folder, "-o", tmp_path / f"{dtype}.nlcm")
    assert len({path.read_bytes() for path in tmp_path.glob("*.nlcm")}) == 1


@pytest.mark.parametrize("name", ["config.json", "vocab.json", "model.safetensors"])
def test_a_truncated_or_missing_file_is_named(command, tmp_path, name):
    folder = write_checkpoint(tmp_path / "tiny")
    (folder / name).write_bytes((folder / name).read_bytes()[:-3])
    assert f"{name} is truncated" in command("import", folder, status=1).stderr.decode()
    (folder / name).unlink()
    assert f"{name}: No such file" in command("import", folder, status=1).stderr.decode()
    assert "tiny" not in nlc.models()


@pytest.mark.parametrize(
    "change, words",
    [
        ({"n_embd": 32}, b"config.json makes it [258, 32]"),
        ({"n_layer": 2}, b"no tensor h.1"),
        ({"vocab_size": 300}, b"258 pieces"),
        ({"model_type": "llama"}, b"not GPT-2's architecture"),
        ({"n_embd": 1 << 40}, b"out of range"),
    ],
)
def test_mismatched_files_are_refused(command, tmp_path, change, words):
    folder = write_checkpoint(tmp_path / "tiny")
    (folder / "config.json").write_text(json.dumps(CONFIG | change))
    assert words in command("import", folder, status=1).stderr


def test_weights_that_are_no_numbers_are_refused(command, tmp_path):
    folder = write_checkpoint(tmp_path / "tiny", value=float("nan"))
    assert b"not a number" in command("import", folder, status=1).stderr


def test_other_weights_cannot_pass_for_gpt2(command, tmp_path):
    folder = write_checkpoint(tmp_path / "gpt2")
    assert b"not the weights of gpt2" in command("import", folder, status=1).stderr


def test_a_receiver_without_gpt2_says_how_to_get_it():
    with pytest.raises(nlc.DecodeError, match="nlc import gpt2"):
        nlc.decode(b"\x03abc")


@pytest.mark.parametrize("weights", ["model.safetensors.index.json", "pytorch_model.bin"])
def test_a_folder_with_weights_in_another_form_is_told_what_to_do(command, tmp_path, weights):
    folder = write_checkpoint(tmp_path / "tiny")
    (folder / "model.safetensors").rename(folder / weights)
    assert b"as one model.safetensors" in command("import", folder, status=1).stderr
