import re
import subprocess
import sys

import nlc
import pytest


def demo(*arguments, status=0):
    call = [sys.executable, "-m", "gnuradio.nlc.demo", *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True, timeout=400)
    assert done.returncode == status, done.stderr
    return done


def totals(output):
    """Bytes, delivered and lost, for NLC on bursts, and for plain text and NLC on GMSK."""
    rows = [line.split() for line in output.splitlines()[-3:]]
    return [(int(row[-6]), int(row[-2]), int(row[-1])) for row in rows]


@pytest.fixture(scope="module")
def output():
    return demo().stdout


def test_two_stations_slow_down_as_their_path_fades(output):
    rows = re.findall(r"^ *(\d+) dB  (\S+) at (\S+) baud +\d+ +\S+ s$", output, re.MULTILINE)
    assert [int(snr_db) for snr_db, _, _ in rows] == list(range(20, -1, -2))
    airtimes = [nlc.airtime(100, mode, float(symbol_rate)) for _, mode, symbol_rate in rows]
    assert len(set(airtimes)) >= 4 and airtimes[-1] > 2 * airtimes[1]


def test_the_sample_arrives_in_under_half_the_bytes(output, root):
    lines = (root / "examples/sample.txt").read_text().splitlines()
    assert all(line in output for line in lines)
    bursts, plain, coded = totals(output)
    assert bursts == coded
    assert plain == (sum(map(len, lines)), len(lines), 0)
    assert coded[1:] == (len(lines), 0) and coded[0] < plain[0] / 2


def test_noise_that_stops_the_stock_chain_does_not_stop_the_bursts():
    assert [lost > 0 for _, _, lost in totals(demo("--snr", 0).stdout)] == [False, True, True]


def test_a_channel_too_noisy_shows_its_losses():
    assert "       lost  " in demo("--snr", -10).stdout


@pytest.mark.parametrize("channel", ["walking", "driving", "hf", "satellite"])
def test_robust_bursts_cross_every_channel(channel):
    assert totals(demo("--channel", channel, "--snr", 12, "--model", "web15").stdout)[0][2] == 0


def test_steady_bursts_do_not_reach_a_moving_car():
    output = demo("--channel", "driving", "--mode", "steady", "--model", "web15").stdout
    assert totals(output)[0][2] > 3


def test_a_line_too_long_for_the_link_is_lost_alone(tmp_path):
    (tmp_path / "text").write_text("\n".join([("to be " * 700)[:4091], "the " * 1100, "last"]))
    _, plain, coded = totals(demo(tmp_path / "text", "--model", "web15").stdout)
    assert (plain[1:], coded[1:]) == ((2, 1), (3, 0))


def test_every_emergency_message_arrives(shared):
    bursts, _, stock = totals(demo(shared / "corpus/dev/emergency.txt", "--mode", "fast").stdout)
    assert bursts[1:] == stock[1:] == (926, 0)


def test_a_missing_file_is_named():
    assert "absent.txt: No such file" in demo("absent.txt", status=1).stderr


def test_the_script_prints_the_sample(root):
    script = root / "examples/gmsk_loopback.py"
    output = subprocess.check_output([sys.executable, script], timeout=200)
    assert output == (root / "examples/sample.txt").read_bytes()
