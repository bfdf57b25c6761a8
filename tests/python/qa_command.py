import json
import os
import pty
import re
import subprocess

import pytest
from gnuradio import nlc

TEXT = "The café by the bridge is closed.\nPlease send the boat.\n"


def test_one_message_is_byte_exact_and_agrees_with_python(command):
    message = b"\xef\xbb\xbfThe road is closed.\r\n\r\n\0\xff"
    frame = command("encode", "--check", stdin=message).stdout
    assert frame == nlc.encode(message, check=True)
    assert command("decode", "--check", stdin=frame).stdout == message
    with pytest.raises(nlc.DecodeError, match="decode_bytes"):
        nlc.decode(bytearray(frame), check=True)


@pytest.mark.parametrize("options", [[], ["--bare"], ["--check"], ["--bare", "--check"]])
@pytest.mark.parametrize("model", ["web15", "english"])
def test_lines_come_back_with_the_empty_ones(command, model, options):
    text = b"one\n\n  two \n"
    options = ["--lines", "--model", model, *options]
    frames = command("encode", *options, stdin=text).stdout
    assert re.fullmatch(rb"([0-9a-f]*\n){3}", frames)
    assert command("decode", *options, stdin=frames).stdout == text


def test_each_line_is_answered_before_the_next_is_read():
    pipe = subprocess.PIPE
    with subprocess.Popen(["nlc", "encode", "--lines"], stdin=pipe, stdout=pipe, bufsize=0) as run:
        for line in (b"", b"first", b"second"):
            run.stdin.write(line + b"\n")
            assert bytes.fromhex(run.stdout.readline().decode()) == nlc.encode(line)


def test_a_bad_line_is_named_and_the_rest_are_served(command):
    pasted = " ".join(f"0x{byte:02X}" for byte in nlc.encode("still here"))
    done = command("decode", "--lines", stdin=f"83ff\nzz\n\n{pasted}".encode(), status=1)
    assert done.stdout == b"still here\n"
    assert re.search(rb"line 1: .*tag 131.*\n.*line 2: 'z'", done.stderr)


def test_a_terminal_gets_no_control_characters():
    master, terminal = pty.openpty()
    subprocess.run(["nlc", "decode"], input=nlc.encode("a\x1b[2Jb"), stdout=terminal, check=True)
    assert os.read(master, 100).strip() == b"a\\x1b[2Jb"


def test_exit_codes_tell_usage_from_failure(command):
    command(status=2)
    command("encode", "--no-such-flag", status=2)
    command("train", "--scheme", "1,2", "-o", "x", "y", status=2)
    assert b"no model 'absent'" in command("encode", "--model", "absent", status=1).stderr
    assert b"65536" in command("encode", "/dev/zero", status=1).stderr
    with open("/dev/full", "wb") as full:
        assert subprocess.run(["nlc", "models"], stdout=full).returncode == 1


def test_every_command_has_an_example_and_is_in_the_manual_page(command, root):
    overview = command("--help").stdout.decode()
    listed = re.split("(?i)subcommands:", overview)[1]
    names = re.findall(r"^  (\w+)  ", listed, re.MULTILINE)
    manual = (root / "apps/man/nlc.1").read_text().replace("\\-", "-")
    assert len(names) == 11
    for name in names:
        usage = command(name, "--help").stdout.decode()
        assert f"nlc {name} " in usage.split("Example")[1] and f"nlc {name}" in manual
        assert [flag for flag in re.findall(r"--[a-z][a-z-]+", usage) if flag not in manual] == []


def test_explain_shows_ranks_or_probabilities(command):
    row = command("explain", "--model", "web15", "and").stdout.decode().splitlines()[1]
    assert row.split() == ["2", "000", "0010", "7", "(and)"]
    rows = command("explain", "and").stdout.decode().splitlines()
    probability, bits, lexeme = rows[2].split()
    assert lexeme == "(and)" and float(probability) == pytest.approx(2 ** -float(bits), rel=0.01)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_measures_and_trains_alike_however_it_was_saved(command, tmp_path, encoding):
    (tmp_path / "clean").write_text(TEXT)
    (tmp_path / "saved").write_bytes(TEXT.replace("\n", "\r\n\r\n").rstrip().encode(encoding))
    report = json.loads(command("bench", "--json", tmp_path / "saved").stdout)
    frames = sum(len(nlc.encode(line)) for line in TEXT.splitlines())
    assert report["ratio"] == (len(TEXT.encode()) - 2) / frames
    for name in ("clean", "saved"):
        command("train", "--codec", "indexed", tmp_path / name, "-o", tmp_path / f"{name}.nlcm")
    assert (tmp_path / "clean.nlcm").read_bytes() == (tmp_path / "saved.nlcm").read_bytes()


def test_sweep_lists_every_choice_of_the_parameters(command):
    rows = [row.split() for row in command("sweep").stdout.decode().splitlines()[1:]]
    assert len(rows) == 15 * 6 and ["15", "7", "3"] in [row[:3] for row in rows]
    assert b"indexed" in command("sweep", "--model", "nybble", status=1).stderr


@pytest.mark.parametrize("model", nlc.models())
def test_the_awkward_messages_come_back(command, shared, model):
    for case in (shared / "cases").glob("*.bin"):
        message = case.read_bytes()
        if len(message) > 1000 and model == "english":
            continue  # The C++ suite takes the slow one.
        frame = command("encode", "--model", model, case).stdout
        assert len(frame) <= len(message) + 1
        assert command("decode", stdin=frame).stdout == nlc.decode_bytes(frame) == message
