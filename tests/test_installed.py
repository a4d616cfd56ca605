"""The package as others get it: from a wheel or a git URL, in an environment of its own."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

import reldoc
from reldoc.papers.ledger import PAPERS

ROOT = Path(__file__).parent.parent
UV = shutil.which("uv", path=Path(sys.executable).parent) or "uv"
NAME = "reliability-derivations"
FOLDERS = ("derivations", "reldoc", "notebooks", "examples", "docs", "tests", "tools", ".ci")
FILES = ("pyproject.toml", "README.md", "LICENSE", "CITATION.cff", ".gitignore")
FOR_DEVELOPERS = ("uv.lock", "environment.yml", "Makefile", "conftest.py")
STRAYS = (
    "notes.txt",
    "build/html/index.html",
    ".venv-peers/lib/peer.py",
    "course/01-safety-factor.ipynb",
    "notebooks/Untitled.ipynb",
    "notebooks/.ipynb_checkpoints/01-safety-factor-checkpoint.ipynb",
    "examples/girder.html",
    "reldoc/__pycache__/cli.pyc",
)


def run(*command, cwd):
    leaks = ("PYTHONPATH", "VIRTUAL_ENV", "GIT_", "PYTEST_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(leaks)}
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the files as they are now, with the litter that a working copy gathers."""
    folder = tmp_path_factory.mktemp("clone")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (*FILES, *FOR_DEVELOPERS):
        shutil.copy(ROOT / name, folder)
    git = ("git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), ("commit", "--no-verify", "-m", "Copy")):
        run(*git, *step, cwd=folder)
    for name in STRAYS:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("stray")
    return folder


@pytest.fixture(scope="module")
def dist(clone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(UV, "build", "--sdist", "--wheel", "--python", sys.executable, "-o", folder, cwd=clone)
    return folder


@pytest.fixture(scope="module")
def tracked(clone):
    return set(run("git", "ls-files", cwd=clone).stdout.splitlines())


def test_the_wheel_holds_the_library_and_the_course_alone(dist, tracked):
    with zipfile.ZipFile(*dist.glob("*.whl")) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    library = {name for name in tracked if name.startswith(("reldoc/", "derivations/"))}
    course = {name for name in tracked if name.startswith(("notebooks/", "examples/"))}
    assert names == library | {f"reldoc/course/{name}" for name in course}


def test_the_source_archive_holds_the_project_alone(dist, tracked):
    with tarfile.open(*dist.glob("*.tar.gz")) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert names - {"PKG-INFO"} == tracked


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """One scratch environment, so that SymPy and SciPy are compiled to bytecode only once."""
    folder = tmp_path_factory.mktemp("installed").resolve()
    run(UV, "venv", "--python", sys.executable, "env", cwd=folder)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


@pytest.mark.slow
@pytest.mark.parametrize(("origin", "flags"), [("git", []), ("wheel", ["--without-solutions"])])
def test_an_installed_copy_works_away_from_the_checkout(
    clone, dist, scripts, tmp_path, origin, flags
):
    python, command = scripts / "python", scripts / "reldoc"
    url = f"git+{clone.as_uri()}" if origin == "git" else next(dist.glob("*.whl")).as_uri()
    # The locked versions are in uv's cache already, and are the ones that gave the stored outputs.
    export = ("export", "--frozen", "--all-extras", "--no-hashes", "--no-emit-project")
    (tmp_path / "locked.txt").write_text(run(UV, *export, cwd=clone).stdout, encoding="utf-8")
    install = (UV, "pip", "install", "--python", python, "--constraint", "locked.txt")
    # --exact removes whatever the plain package does not ask for.
    run(*install, "--exact", "--reinstall-package", NAME, f"{NAME} @ {url}", cwd=tmp_path)

    where = run(python, "-c", "import reldoc; print(reldoc.__file__)", cwd=tmp_path).stdout
    assert Path(where.strip()).resolve().is_relative_to(scripts.parent)
    plain = run(UV, "pip", "freeze", "--python", python, cwd=tmp_path).stdout
    assert f"{NAME} @ {url}" in plain
    assert not any(name in plain for name in ("jupyter", "ipython", "sphinx", "nbformat"))

    said = run(command, "notebooks", "course", *flags, cwd=tmp_path)
    assert '"lab" extra' in said.stderr
    copies = {path.name for path in tmp_path.glob("course/*.ipynb")}
    assert copies == {path.name for path in clone.glob("notebooks/[0-9]*.ipynb")}

    girder = "course/examples/girder.toml"
    answer = json.loads(run(command, "solve", girder, "--json", cwd=tmp_path).stdout)
    assert answer["pf"] == reldoc.solve(reldoc.load(tmp_path / girder)).as_dict()["pf"]
    report = tmp_path / ("report.html" if origin == "wheel" else "report.ipynb")
    run(command, "report", girder, "-o", report, cwd=tmp_path)
    assert answer["pf"] in report.read_text(encoding="utf-8")
    if origin == "git":
        return  # The rest does not depend on the origin, and is slow.

    ledger = json.loads(run(command, "papers", "--json", cwd=tmp_path).stdout)
    assert len({row["paper"] for row in ledger}) == len(PAPERS)

    run(*install, f"{NAME}[lab] @ {url}", "nbval", cwd=tmp_path)
    nbval = ("-m", "pytest", "--nbval", "--nbval-current-env", "course/04-neutral-axis.ipynb")
    assert " passed" in run(python, *nbval, cwd=tmp_path).stdout
