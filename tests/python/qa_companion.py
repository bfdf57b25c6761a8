import ast
import inspect
import os
import re
import subprocess
import sys

import pytest
import yaml
from gnuradio import gr, nlc
from gnuradio.grc.core.platform import Platform

PRESS_ENTER = """
from PyQt5 import Qt, QtTest
from gmsk_text_box import gmsk_text_box
application = Qt.QApplication([])
flowgraph = gmsk_text_box()
flowgraph.start()
# The box sends its first text by itself.
for count, text in enumerate(["Hello from the text box.", "And one more."], 2):
    box = flowgraph._text_box_win.findChild(Qt.QLineEdit)
    box.setText(text)
    QtTest.QTest.keyClick(box, Qt.Qt.Key_Return)
    while flowgraph.received.messages() < count:
        QtTest.QTest.qWait(10)
flowgraph.stop()
flowgraph.wait()
"""


def keywords_of(block):
    """Its constructor's parameters, from pybind11's signature or from Python's."""
    if code := getattr(inspect.unwrap(block.__init__), "__code__", None):
        return list(code.co_varnames[1 : code.co_argcount])
    return re.findall(r"[(,] ?(\w+):", block.__init__.__doc__.splitlines()[0])[1:]


def test_every_flowgraph_compiles(root, tmp_path):
    flowgraphs = sorted((root / "examples").glob("*.grc"))
    subprocess.run(["grcc", "-o", tmp_path, *flowgraphs], check=True)
    assert sorted(path.stem for path in tmp_path.glob("*.py")) == [f.stem for f in flowgraphs]


def test_what_is_typed_in_the_text_box_arrives(root, tmp_path):
    subprocess.run(["grcc", "-o", tmp_path, root / "examples/gmsk_text_box.grc"], check=True)
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    output = subprocess.check_output(
        [sys.executable, "-c", PRESS_ENTER], cwd=tmp_path, env=environment, text=True, timeout=200
    )
    assert "received: Hello from the text box.\nreceived: And one more.\n" in output


@pytest.mark.parametrize("value", ["0", "-5"])
def test_companion_refuses_a_bad_parameter(root, tmp_path, value):
    flowgraph = yaml.safe_load((root / "examples/gmsk_text_box.grc").read_text())
    encoder = next(block for block in flowgraph["blocks"] if block["name"] == "encoder")
    encoder["parameters"]["max_backlog"] = value
    (tmp_path / "bad.grc").write_text(yaml.safe_dump(flowgraph))
    done = subprocess.run(["grcc", "-o", tmp_path, tmp_path / "bad.grc"], capture_output=True)
    assert done.returncode != 0 and b"max_backlog > 0" in done.stdout + done.stderr


def test_each_block_definition_is_documented_and_passes_every_parameter(root):
    definitions = [yaml.safe_load(path.read_text()) for path in (root / "grc").glob("*.block.yml")]
    assert len(definitions) >= 12
    for definition in definitions:
        block = getattr(nlc, definition["id"].removeprefix("nlc_"))
        passed = re.findall(r"(\w+)=\$\{", definition["templates"]["make"])
        # `tell` takes a function, so it is for programs only.
        wanted = [keyword for keyword in keywords_of(block) if keyword != "tell"]
        assert passed == wanted and len(definition["documentation"]) > 50


def test_companion_asks_for_no_throttle_beside_a_radio(root):
    definitions = [yaml.safe_load(path.read_text()) for path in (root / "grc").glob("*.block.yml")]
    radios = [one for one in definitions if re.search("_(radio|modem)$", one["id"])]
    assert len(radios) >= 5 and all("throttle" in radio["flags"] for radio in radios)


def test_companion_can_write_the_code_of_every_block(root):
    """Its templates keep some words, such as `buffer`, that no parameter may have as its id."""
    settings = {"version": gr.version(), "prefs": gr.prefs()}
    # conda's GNU Radio wants this, and Debian's refuses it.
    if "install_prefix" in inspect.signature(Platform.Config).parameters:
        settings["install_prefix"] = gr.prefix()
    companion = Platform(**settings)
    companion.build_library()
    for path in (root / "grc").glob("*.block.yml"):
        flowgraph = companion.make_flow_graph()
        kind = path.name.removesuffix(".block.yml")
        block = flowgraph.new_block(kind)
        block.params["id"].set_value("block_0")
        flowgraph.rewrite()
        assert f"nlc.{kind.removeprefix('nlc_')}(" in block.templates.render("make")


def test_the_type_stubs_match_the_bindings(root):
    stubs = [ast.parse(path.read_text()) for path in (root / "python").glob("*/*.pyi")]
    declared = {getattr(node, "name", ""): node for stub in stubs for node in stub.body}
    for name, bound in vars(nlc.nlc_python).items():
        is_native = getattr(bound, "__module__", "").endswith(("._native", ".nlc_python"))
        if name[0] != "_" and callable(bound) and is_native:
            for member in declared[name].body:
                if getattr(member, "name", "") == "__init__":
                    arguments = member.args.args[1:] + member.args.kwonlyargs
                    assert [argument.arg for argument in arguments] == keywords_of(bound)
