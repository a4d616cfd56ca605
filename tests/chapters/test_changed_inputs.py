"""Each chapter runs to its end with the other inputs in inputs/NN.toml, solutions included."""

import re
import tomllib
from pathlib import Path

import nbformat
import pytest

from tools.refresh import stale_remarks
from tools.vary import parameters, varied

HERE = Path(__file__).parent
CHAPTERS = sorted(HERE.parents[1].glob("notebooks/*.ipynb"))


def changes(path):
    file = HERE / "inputs" / f"{path.name[:2]}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8")) if file.exists() else {}


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_input_is_changed_in_some_case(path):
    inputs = parameters(nbformat.read(path, 4))
    cases = changes(path).values()
    changed = {name for case in cases for name, value in case.items() if value != inputs[name]}
    assert changed == set(inputs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "case"),
    [
        pytest.param(path, case, id=f"{path.stem}-{case}")
        for path in CHAPTERS
        for case in changes(path)
    ],
)
def test_a_chapter_survives_and_says_where_its_text_no_longer_applies(path, case):
    notebook = varied(path, changes(path)[case])
    assert stale_remarks(notebook)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            assert output.get("name") != "stderr", output.text
            text = output.get("text", "") + output.get("data", {}).get("text/plain", "")
            assert not re.search(r"\b(nan|zoo)\b", text), cell.source


def test_an_unknown_input_is_refused():
    with pytest.raises(ValueError, match="has no input steel; it has"):
        varied(next(path for path in CHAPTERS if path.name.startswith("04")), {"steel": 1})
