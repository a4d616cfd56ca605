"""Re-run notebooks and store their outputs: `python -m tools.refresh [NOTEBOOK ...]`.

The stored form is normalised, so that a refresh changes only what has really changed.
"""

import sys
import time
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from tools.kernels import plain_settings

CHAPTERS = Path(__file__).resolve().parent.parent / "notebooks"


def is_widget(cell: Any) -> bool:
    """Return whether a cell builds a slider, whose output differs from run to run."""
    return any(line.startswith("@interact") for line in cell.source.splitlines())


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    # With no folder to search, "python3" is this interpreter, whatever kernels the user has.
    here = KernelSpecManager(kernel_dirs=[])
    client = NotebookClient(
        notebook,
        km=AsyncKernelManager(kernel_name="python3", kernel_spec_manager=here),
        timeout=600,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
    )
    # Imitating a front end for the sliders can hang nbclient until its timeout. Without that, what
    # a slider shows arrives as its cell's output.
    client.comm_open_handlers = {}
    client.execute(cleanup_kc=True)
    _raise_widget_errors(notebook, path)
    notebook.nbformat_minor = 5
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        _normalise(cell)
    nbformat.write(notebook, path)


def _raise_widget_errors(notebook: Any, path: Path) -> None:
    """A slider catches its function's exceptions, so the run alone would not report them."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []) if is_widget(cell) else []:
            if output["output_type"] == "error":
                raise RuntimeError(f"{path}: a slider raised {output['ename']}: {output['evalue']}")


def _normalise(cell: Any) -> None:
    tags = set(cell.metadata.get("tags", []))
    cell.metadata = {}
    if cell.cell_type == "code" and is_widget(cell):
        tags.add("nbval-ignore-output")
        cell.outputs = []
    if "solution" in tags:
        tags.add("hide-cell")
        cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            cell.metadata["collapsed"] = True
            cell.metadata["jupyter"]["outputs_hidden"] = True
    if tags:
        cell.metadata["tags"] = sorted(tags)


def main(names: list[str]) -> None:
    chapters = [Path(name) for name in names] or sorted(CHAPTERS.glob("*.ipynb"))
    if missing := [str(chapter) for chapter in chapters if not chapter.is_file()]:
        sys.exit(f"No such notebook: {', '.join(missing)}")
    with plain_settings():
        for chapter in chapters:
            start = time.perf_counter()
            refresh(chapter)
            print(f"{chapter.name}: {time.perf_counter() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
