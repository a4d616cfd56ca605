"""`reldoc notebooks`: a full copy, no lost work, and no solution where none is wanted."""

import ast
import os
import shutil
from pathlib import Path

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager

from reldoc.cli import main
from reldoc.display import handout

ROOT = Path(__file__).parent.parent
CHAPTERS = sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))
BRIDGE, DIGITS = "02-timber-bridge.ipynb", "03-digits.ipynb"
BARE = "--without-solutions"


@pytest.fixture
def copy(capsys):
    def run(folder, *flags, status=0):
        assert main(["notebooks", str(folder), *flags]) == status
        return capsys.readouterr()

    return run


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def is_solution(cell):
    return "solution" in cell.metadata.get("tags", [])


def test_a_copy_is_the_originals_and_a_second_run_changes_nothing(tmp_path, copy):
    folder = tmp_path / "new" / "信頼性 course"
    said = copy(folder)
    originals = {path.name: path.read_bytes() for path in CHAPTERS}
    originals |= {f"examples/{name}": data for name, data in files(ROOT / "examples").items()}
    assert files(folder) == originals
    assert f"copied   {BRIDGE}\n" in said.out
    assert not said.err
    assert copy(folder).out.endswith(f": {len(originals)} same.\n")
    assert files(folder) == originals


def test_without_solutions_only_the_solutions_are_gone(tmp_path, copy):
    def content(cell):
        outputs = [out.get("data", out.get("text")) for out in cell.get("outputs", [])]
        return cell.source, cell.metadata, outputs

    assert not copy(tmp_path, BARE).err
    for path in CHAPTERS:
        full, bare = nbformat.read(path, 4), nbformat.read(tmp_path / path.name, 4)
        nbformat.validate(bare)
        assert len(bare.cells) < len(full.cells)
        assert list(map(content, bare.cells)) == [
            content(cell) for cell in full.cells if not is_solution(cell)
        ]
        assert not any("assert check(" in cell.source for cell in bare.cells)
        counts = [cell.execution_count for cell in bare.cells if cell.cell_type == "code"]
        assert counts == list(range(1, len(counts) + 1))


def borrowed(cells):
    """Return the names that a cell reads, and that a solution was the last to set."""
    from_solutions, found = set(), set()
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        for statement in ast.parse(TransformerManager().transform_cell(cell.source)).body:
            reads, sets = set(), set()
            for node in ast.walk(statement):
                if isinstance(node, ast.Name):
                    (reads if isinstance(node.ctx, ast.Load) else sets).add(node.id)
                elif isinstance(node, ast.FunctionDef | ast.alias):
                    sets.add(getattr(node, "asname", None) or node.name)
            if is_solution(cell):
                from_solutions |= sets
            else:
                found |= (reads - sets) & from_solutions
                from_solutions -= sets
    return found


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_no_cell_needs_a_solution(path):
    cells = nbformat.read(path, 4).cells
    assert not borrowed(cells)
    solution = nbformat.v4.new_code_cell("secret = 1", metadata={"tags": ["solution"]})
    assert borrowed([*cells, solution, nbformat.v4.new_code_cell("secret")]) == {"secret"}


@pytest.mark.parametrize("first", [(), (BARE,)])
@pytest.mark.parametrize("second", [(), (BARE,)])
def test_changed_files_are_kept_and_the_others_follow_the_flag(tmp_path, copy, first, second):
    folder, fresh = tmp_path / "mine", tmp_path / "fresh"
    copy(folder, *first)
    mine = {
        BRIDGE: (folder / BRIDGE).read_bytes().replace(b"answer = ...", b"answer = 1.5"),
        DIGITS: b"",
        "examples/girder.toml": b"\xff my own",
        "notes.ipynb": b"[]",
    }
    for name, data in mine.items():
        (folder / name).write_bytes(data)
    said = copy(folder, *second)
    copy(fresh, *second)
    assert files(folder) == files(fresh) | mine
    assert f"kept     {BRIDGE}" in said.out
    assert ("replaced" in said.out) == (first != second)
    assert (f"{BRIDGE} still holds solutions" in said.err) == bool(second and not first)


def test_solutions_in_jupyters_backups_are_pointed_out(tmp_path, copy):
    (tmp_path / ".ipynb_checkpoints").mkdir()
    shutil.copy(CHAPTERS[0], tmp_path / ".ipynb_checkpoints" / "old.ipynb")
    assert ".ipynb_checkpoints/old.ipynb still holds" in copy(tmp_path, BARE).err


def test_nothing_is_written_through_a_link(tmp_path, copy):
    folder, outside = tmp_path / "course", tmp_path / "outside"
    folder.mkdir()
    outside.mkdir()
    shutil.copy(ROOT / "notebooks" / BRIDGE, outside)
    shutil.copy(CHAPTERS[0], outside)
    before = files(outside)
    (folder / BRIDGE).symlink_to(outside / BRIDGE)
    (folder / DIGITS).symlink_to(outside / "missing")
    (folder / "examples").symlink_to(outside)
    os.link(outside / CHAPTERS[0].name, folder / CHAPTERS[0].name)
    (folder / CHAPTERS[-1].name).mkdir()
    (tmp_path / "shortcut").symlink_to(folder)
    said = copy(tmp_path / "shortcut", BARE).out
    assert files(outside) == before
    for name in (BRIDGE, DIGITS, CHAPTERS[-1].name, "examples/girder.toml"):
        assert f"kept     {name}" in said
    assert (folder / CHAPTERS[-2].name).is_file()


@pytest.mark.parametrize("name", ["file", "file/inside", "dangling", "loop", "x" * 300, ""])
def test_what_cannot_be_a_folder_is_refused(tmp_path, copy, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("mine")
    Path("dangling").symlink_to("missing")
    Path("loop").symlink_to("loop")
    (message,) = copy(name, status=2).err.splitlines()
    assert "folder" in message
    assert files(tmp_path) == {"file": b"mine"}


@pytest.mark.parametrize("name", [".", "notebooks", "examples", "shortcut"])
def test_a_checkout_is_refused(tmp_path, copy, name):
    for part in ("derivations", "reldoc", "notebooks", "examples"):
        (tmp_path / part).mkdir()
    (tmp_path / "shortcut").symlink_to("notebooks")
    shutil.copy(CHAPTERS[0], tmp_path / "notebooks")
    before = files(tmp_path)
    assert "the project itself" in copy(tmp_path / name, BARE, status=2).err
    assert files(tmp_path) == before


def test_a_failed_write_leaves_no_file(tmp_path):
    with pytest.raises(TypeError):
        handout._create(tmp_path / "half", "not bytes")
    assert not files(tmp_path)
