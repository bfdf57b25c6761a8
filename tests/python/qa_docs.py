import re
import subprocess
import sys

import pytest


def pages(root):
    return [root / "README.md", root / "models/README.md", *(root / "docs").rglob("*.md")]


@pytest.mark.needs("bible")
def test_the_samples_marked_sh_or_python_run_as_written(root, tmp_path):
    (tmp_path / "outbox.txt").write_text("The bridge is closed.\n")
    (tmp_path / "net-log.txt").write_bytes((root / "LICENSE").read_bytes())
    runners = {"sh": ["bash", "-eo", "pipefail", "-c"], "python": [sys.executable, "-c"]}
    fenced = re.compile(r"```(\w+)\n(.*?)```", re.S)
    samples = [sample for page in pages(root) for sample in fenced.findall(page.read_text())]
    assert {language for language, _ in samples} == set(runners)
    for language, code in samples:
        subprocess.run([*runners[language], code], cwd=tmp_path, check=True, timeout=200)


def test_every_link_leads_somewhere(root):
    for page in pages(root):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.M)
                anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                assert anchor in anchors, f"{page.name}: {target}#{anchor}"
