import json
import random
import re
import subprocess
from pathlib import Path

import pytest
from gnuradio import nlc


def ratio(command, model, path):
    report = command("bench", "--json", "--encode-only", "--model", model, path).stdout
    return json.loads(report)["ratio"]


def weather_reports(count):
    rng = random.Random(1)
    return [
        f"WX {rng.choice(['RIDGE', 'HARBOUR', 'AIRSTRIP'])} WIND {rng.randrange(36):02}0/"
        f"{rng.randrange(30)}KT QNH 10{rng.randrange(30):02} {rng.choice(['CAVOK', 'FEW020'])}"
        for _ in range(count)
    ]


def test_a_model_of_ones_own_traffic_beats_english_on_it(command, tmp_path):
    *lines, new_line = weather_reports(301)
    (tmp_path / "log").write_text("\n".join(lines))
    ours = tmp_path / "ours.nlcm"
    output = command("train", tmp_path / "log", "-o", ours, "--tag", 200).stdout.decode()
    before, after = re.search(r"30 held-back lines: (\S+) before, (\S+) after", output).groups()
    assert float(after) > 2 * float(before)
    frame = nlc.encode(new_line, ours)
    assert frame[0] == 200 and len(frame) < len(nlc.encode(new_line)) / 2
    assert nlc.decode(frame, ours) == new_line
    other = "Anything else still comes back: Привет!"
    assert nlc.decode(nlc.encode(other, ours), ours) == other
    with pytest.raises(nlc.DecodeError, match="tag 200"):
        nlc.decode(frame)


def test_too_little_text_is_said_so_and_nothing_is_written(command, tmp_path):
    (tmp_path / "log").write_text("\n".join(weather_reports(5)))
    done = command("train", tmp_path / "log", "-o", tmp_path / "ours.nlcm", status=1)
    assert b"too little text" in done.stderr and not (tmp_path / "ours.nlcm").exists()


@pytest.mark.parametrize("job", [["train", "absent.txt"], ["import", "absent/folder/"]])
def test_an_output_that_cannot_be_written_is_refused_before_any_work(command, tmp_path, job):
    (tmp_path / "file").touch()
    for output in (tmp_path, tmp_path / "absent/ours.nlcm", tmp_path / "file/ours.nlcm"):
        assert b"nlc: cannot write" in command(*job, "-o", output, status=1).stderr


def test_no_input_is_overwritten_by_the_output(command, tmp_path):
    words, model = tmp_path / "words", tmp_path / "ours.nlcm"
    words.write_text("ridge\nharbour\n")
    command("train", "--codec", "wordcode", "--wordlist", words, "-o", model)
    for job, kept in (
        (["train", "--codec", "nybble"], words),
        (["train", "--codec", "wordcode", "--wordlist"], words),
        (["dictionary"], model),
    ):
        before = kept.read_bytes()
        assert b"both an input" in command(*job, kept, "-o", kept, status=1).stderr
        assert kept.read_bytes() == before


def test_a_scheme_makes_a_small_indexed_model(command, tmp_path):
    (tmp_path / "log").write_text("\n".join(weather_reports(300)))
    small = tmp_path / "small.nlcm"
    command("train", "--codec", "indexed", "--scheme", "2,4,7", tmp_path / "log", "-o", small)
    facts = command("models", small).stdout.decode()
    assert re.search(r"indexing scheme +2, 4, 7\nassignment bits +2", facts)
    assert small.stat().st_size < 3000 and ratio(command, small, tmp_path / "log") > 3


@pytest.mark.needs(*(f"/usr/share/games/fortunes/{language}" for language in ("de", "es", "ru")))
@pytest.mark.parametrize("language, required", [("de", 3.3), ("es", 3.3), ("ru", 4.5)])
def test_a_megabyte_of_another_language_is_learnt(command, tmp_path, language, required):
    files = sorted(Path("/usr/share/games/fortunes", language).iterdir())
    files = [f for f in files if f.is_file() and not f.is_symlink() and f.suffix != ".dat"]
    fortunes = [text for f in files for text in f.read_text(errors="ignore").split("\n%\n")]
    # Whole fortunes are kept apart, so that no test line has its neighbours in training.
    random.Random(1).shuffle(fortunes)
    lines = [line for text in fortunes for line in text.splitlines() if line.strip("% \t")]
    (tmp_path / "test").write_text("\n".join(lines[:300]))
    known = "\n".join(lines[400:]).encode()[:1_000_000]
    (tmp_path / "known").write_bytes(known[: known.rindex(b"\n")])
    command("train", tmp_path / "known", "-o", tmp_path / "ours.nlcm")
    ratios = [ratio(command, m, tmp_path / "test") for m in ("english", tmp_path / "ours.nlcm")]
    print(f"{language}: english {ratios[0]:.2f}, adapted {ratios[1]:.2f}")
    assert ratios[0] >= 1.4 and ratios[1] >= required


@pytest.mark.needs("bible")
def test_varbyte_trained_on_the_bible_returns_it_exactly(command, tmp_path):
    verses = subprocess.check_output("bible -f gen1:1-rev22:21 | cut -d' ' -f2-", shell=True)
    model, copy, terms = tmp_path / "kjv.nlcm", tmp_path / "copy.nlcm", tmp_path / "terms"
    command("train", "--codec", "varbyte", "-", "-o", model, stdin=verses)
    frames = command("encode", "--lines", "--bare", "--model", model, stdin=verses).stdout
    command("dictionary", model, "-o", terms)
    command("train", "--codec", "varbyte", "--dictionary", terms, "-o", copy)
    assert command("decode", "--lines", "--bare", "--model", copy, stdin=frames).stdout == verses
    assert terms.read_bytes()[2:].split(b"\0")[:4] == [b",", b"the", b"and", b"of"]


def quick_training(command, source, **keywords):
    """The model's bytes, and what the command said of its input."""
    output = source.with_suffix(".nlcm")
    done = command("train", "--codec", "indexed", source, "-o", output, **keywords)
    return output.exists() and output.read_bytes(), done.stderr.decode()


@pytest.mark.parametrize("place", [0, 50, 100])
def test_odd_lines_are_passed_over_and_counted(command, tmp_path, place):
    lines = [line.encode() for line in weather_reports(100)]
    odd = [b"\0noise", "Привет".encode() + b"\xff", b"x" * 70000]
    (tmp_path / "clean").write_bytes(b"\n".join(lines))
    (tmp_path / "log").write_bytes(b"\n".join(lines[:place] + odd + lines[place:]))
    model, said = quick_training(command, tmp_path / "log")
    assert "passed over 3 of 103 lines" in said and f"line {place + 1}: it holds a NUL" in said
    clean_model, said = quick_training(command, tmp_path / "clean")
    assert model == clean_model and "passed over" not in said
    with pytest.warns(UserWarning, match="3 of 103"):
        assert nlc.train(tmp_path / "log", "indexed").to_bytes() == model


def test_a_file_that_is_mostly_not_text_is_still_refused(command, tmp_path):
    (tmp_path / "koi8").write_bytes("Дорога закрыта.\nok\n".encode("koi8-r") * 50)
    model, said = quick_training(command, tmp_path / "koi8", status=1)
    assert not model and "save the file as UTF-8 (50 of 100 lines" in said
    for endless in "/dev/zero", "/dev/urandom":
        command("train", "--codec", "indexed", endless, "-o", tmp_path / "ours.nlcm", status=1)


def test_a_stations_archive_teaches_what_its_messages_do(command, tmp_path):
    messages = [*weather_reports(100), "Two\nlines"]
    with nlc.ArchiveWriter(tmp_path / "station.nlca") as writer:
        writer.extend([*messages[:60], b"\0", b"\xff\xfe", ""])
        for message in messages[60:]:
            writer.append(message)
        model, said = quick_training(command, tmp_path / "station.nlca")
    assert "passed over 2 of 103 records" in said and "record 61" in said
    assert model == nlc.train(messages, "indexed").to_bytes()


def test_what_is_left_of_a_damaged_archive_is_learnt(command, tmp_path):
    path, messages = tmp_path / "station.nlca", weather_reports(100)
    with nlc.ArchiveWriter(path) as writer:
        writer.extend(messages[:70])
        writer.fold()
        for message in messages[70:]:
            writer.append(message)
        content = bytearray(path.read_bytes())
    content[0] ^= 1
    content[1200] ^= 1
    path.write_bytes(content)
    model, said = quick_training(command, path)
    assert "passed over 70 of 100 records" in said
    assert model == nlc.train(messages[70:], "indexed").to_bytes()
