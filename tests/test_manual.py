"""Every snippet of the README and the manual runs, page by page, beside a ``photo.jpg``."""

import os
import re
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import matplotlib
import pytest
from PIL import Image
from skimage import data

ROOT = Path(__file__).parents[1]
BUILT = {"_build", "_templates", "auto_examples", "generated"}
PAGES = [ROOT / "README.md"] + [
    path for path in sorted((ROOT / "doc").rglob("*.rst")) if not BUILT & set(path.parts)
]

MARKDOWN = re.compile(r"^()```(python|sh)\n(.*?)^```", re.M | re.S)
RST = re.compile(r"^( *)\.\. code-block:: (python|sh)\n((?:\n|\1 +.*\n)+)", re.M)
#: These set up or test a checkout, which is what .ci/run and .ci/installs do.
SET_UP = re.compile(r"(make|pip|python3 -m venv) ")


def snippets(page):
    found = (MARKDOWN if page.suffix == ".md" else RST).findall(page.read_text("utf-8"))
    blocks = [(language, textwrap.dedent(code).strip()) for _, language, code in found]
    return [(language, code) for language, code in blocks if not SET_UP.match(code)]


def test_no_snippet_hides_in_another_kind_of_block():
    for page in PAGES[1:]:
        text = page.read_text("utf-8")
        assert set(re.findall(r"code(?:-block)?:: *(\w*)", text)) <= {
            "python",
            "sh",
            "text",
            "json",
            "bat",  # for Windows alone
        }
        assert not re.search(r"^ *[^.\s].*::$", text, re.M), page
    assert {language for language, _ in snippets(PAGES[0])} == {"python", "sh"}


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("page", [*filter(snippets, PAGES)], ids=lambda page: page.stem)
def test_the_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    matplotlib.use("Agg")
    Image.fromarray(data.chelsea()).save("photo.jpg")
    names = {"__name__": "__main__"}
    try:
        for language, code in snippets(page):
            if language == "python":
                exec(compile(code, page.name, "exec"), names)
            elif os.name == "posix":
                shell = subprocess.run(["bash", "-eo", "pipefail", "-c", code], capture_output=True)
                assert shell.returncode == 0, f"{code}\n{shell.stderr.decode()}"
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
