"""The book, a report and JupyterLab as a reader meets them: in the Chromium found on PATH."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import matplotlib
import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

import reldoc
from reldoc.display.handout import hand_out, without_solutions
from reldoc.papers import ledger
from tools import run
from tools.refresh import is_folded

ROOT = Path(__file__).parent.parent
CHAPTERS = sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))
PAGES = [
    *(path.stem for path in sorted(ROOT.glob("docs/*.md"))),
    *(f"notebooks/{path.stem}" for path in CHAPTERS),
]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 300  # seconds; every wait ends as soon as its condition holds
QUIET = ("--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")

AUDIT = r"""async () => {
  document.querySelectorAll('details').forEach(e => e.open = true);
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const text = document.querySelector('article') ?? document.body, found = [];
  const say = (fault, e) => found.push(
    `${fault} in #${e.closest('section')?.id}: ${e.textContent.trim().slice(0, 70)}`);
  const each = (selector, look) => text.querySelectorAll(selector).forEach(look);

  each('mjx-merror, merror, mjx-assistive-mml [mathcolor=red]', e => say('maths error', e));
  const words = document.createTreeWalker(text, NodeFilter.SHOW_TEXT);
  while (words.nextNode()) {
    const {data, parentElement: e} = words.currentNode;
    if (!e.closest('pre, code, .sig, mjx-container, annotation, script, style')
        && /\$|\\[a-zA-Z(\[]|\*\*|\|:?--/.test(data)) say('raw markup', e);
  }
  each('.cell_output pre', e =>
    /\\frac|\\left|<IPython|\$.+\$/.test(e.textContent) && say('raw markup', e));
  each('mjx-math, math, table, img, figure > svg', e => {
    if (e.closest('mjx-assistive-mml')) return;
    const frames = [text, e.closest('div.math, .output, .table-wrapper') ?? text];
    const edge = Math.min(...frames.map(frame => frame.getBoundingClientRect().right));
    const parts = e.matches('math') ? [e, ...e.children] : [e];
    if (parts.some(part => part.getBoundingClientRect().right > edge + 4)) say('overflow', e);
  });
  each('pre', e => e.scrollWidth > e.clientWidth + 2 && say('overflow', e));
  if (document.documentElement.scrollWidth > innerWidth) say('overflow', text);
  each('img', e => e.naturalWidth || say('broken image', e));
  each('img', e => /\w \w/.test(e.alt) || say('no alt text', e));
  return found;
}"""


PHONE = """async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const all = selector => [...document.querySelectorAll(selector)];
  return {
    page: document.documentElement.scrollWidth,
    wrapping: all('.cell_input pre').filter(e => getComputedStyle(e).whiteSpace !== 'pre').length,
    scrolling: all('.cell_input pre').filter(e => (e.scrollLeft = 5, e.scrollLeft)).length,
    verdicts: all('.tag_verdicts td:last-child').map(e => e.getBoundingClientRect().right),
  };
}"""


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """The book that BUILT_BOOK names, which spares CI a second build, or else a fresh one."""
    if built := os.environ.get("BUILT_BOOK"):
        return ROOT / built
    build = tmp_path_factory.mktemp("build")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "BUILD", build)
        assert run.book([]) == 0
    return build / "html"


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        in_ci = os.environ.get("CI", "").lower() in ("true", "1")
        (pytest.fail if in_ci else pytest.skip)("there is no chromium or chromium-browser on PATH")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield launched
        launched.close()


def open_page(browser, **options):
    page = browser.new_page(viewport={"width": 1280, "height": 1000}, **options)
    page.set_default_timeout(1000 * PATIENCE)
    return page


@pytest.fixture
def faults():
    return []


@pytest.fixture
def page(browser, faults):
    """An offline page. A request beyond the disk, a missing file or a script's error is a fault."""

    def requested(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            faults.append(f"network request {request.url}")

    def failed(request):
        if "ERR_ABORTED" not in request.failure:
            faults.append(f"missing {request.url}")

    page = open_page(browser, offline=True)
    page.on("request", requested)
    page.on("requestfailed", failed)
    page.on("pageerror", lambda error: faults.append(f"script error {error}"))
    yield page
    page.close()
    assert not faults


@pytest.mark.parametrize("name", PAGES)
def test_a_page_of_the_book_is_sound_and_a_chapter_fits_a_phone(page, book, name):
    """One test does both, since setting the formulas is most of its time."""
    desk, chapter = page.viewport_size, name.startswith("notebooks/")
    if chapter:
        page.set_viewport_size({"width": 360, "height": 740})
    page.goto((book / f"{name}.html").as_uri())
    if chapter:
        found = page.evaluate(PHONE)
        assert found["page"] <= 360
        assert found["scrolling"] and not found["wrapping"]
        if name.endswith("12-ledger"):
            assert len(found["verdicts"]) >= len(ledger.rows())
            assert max(found["verdicts"]) <= 360
        assert page.locator("article mjx-container").count()
        page.set_viewport_size(desk)
    assert page.evaluate(AUDIT) == []


@pytest.mark.parametrize(
    ("flaw", "fault"),
    [
        (r'<span class="math">\(x^1^2\)</span>', "maths error"),
        (r'<span class="math">\(\nosuchmacro\)</span>', "maths error"),
        (r'<div class="math">\[' + "x + " * 60 + r"x\]</div>", "overflow"),
        ("<p>$x$</p>", "raw markup"),
        ('<img src="missing.png">', "broken image"),
        ('<img src="_static/girder.png">', "no alt text"),
        ('<img src="http://fonts.invalid/a.png">', "network request"),
    ],
    ids=["syntax", "macro", "wide", "raw", "image", "alt", "network"],
)
def test_each_flaw_is_seen(page, faults, book, tmp_path, flaw, fault):
    text = (book / "notation.html").read_text(encoding="utf-8")
    text = text.replace("<head>", f'<head><base href="{book.as_uri()}/">', 1)
    text = re.sub(r"(?s)(<article.*?>).*(?=</article>)", lambda tag: tag[1] + flaw, text)
    (tmp_path / "flawed.html").write_text(text, encoding="utf-8")
    page.goto((tmp_path / "flawed.html").as_uri())
    assert any(found.startswith(fault) for found in page.evaluate(AUDIT) + faults)
    faults.clear()


def test_search_leads_to_a_chapter(page, book):
    page.goto((book / "index.html").as_uri())
    page.locator("input.sidebar-search").fill("Rosenblueth")
    page.keyboard.press("Enter")
    page.locator("#search-results a[href*='05-point-estimates']").first.click()
    expect(page.locator("article h1")).to_contain_text("05 · Point estimates")


def test_the_first_page_gives_the_parts_and_the_core_path(page, book):
    page.goto((book / "index.html").as_uri())
    titles = page.locator("#the-chapters td:first-child").all_inner_texts()
    assert sorted(title[:2] for title in titles) == [path.name[:2] for path in CHAPTERS]
    assert (
        " ".join(title[:2] for title in titles if "★" in title) == "00 01 02 04 05 06 07 11 13 14"
    )
    page.locator("#appendices").get_by_role("link", name="02", exact=True).first.click()
    expect(page.locator("article h1")).to_contain_text("02 · ")


def test_plumbing_is_folded_and_code_can_be_copied(page, book):
    page.goto((book / "notebooks" / "04-neutral-axis.html").as_uri())
    figure = page.locator(".tag_hide-input").first
    expect(figure.locator(".cell_output img")).to_be_visible()
    expect(figure.locator(".cell_input")).to_be_hidden()
    figure.get_by_text("Show the code").click()
    expect(figure.locator(".cell_input")).to_be_visible()

    page.evaluate("addEventListener('copy', e => window.copied = e.target.value)")
    inputs = page.locator(".tag_parameters")
    inputs.hover()
    inputs.locator(".copybtn").click()
    assert page.evaluate("window.copied").strip() == inputs.locator("pre").inner_text().strip()


@pytest.mark.skipif(sys.platform != "linux", reason="only here does fontconfig choose the fonts")
def test_the_layout_does_not_depend_on_the_installed_fonts(browser, book, tmp_path):
    widths = """async () => {
      await MathJax.startup.promise;
      await document.fonts.ready;
      const parts = document.querySelectorAll('article :is(mjx-math, table, pre > span)');
      return [...parts].map(e => Math.round(e.getBoundingClientRect().width));
    }"""
    layouts = []
    for family in ("DejaVuSans", "STIXGeneral"):
        (folder := tmp_path / family).mkdir()
        shutil.copy(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{family}.ttf"), folder)
        settings = folder / "fonts.conf"
        settings.write_text(f"<fontconfig><dir>{folder}</dir></fontconfig>", encoding="utf-8")
        environment = {**os.environ, "FONTCONFIG_FILE": str(settings)}
        bare = browser.browser_type.launch(executable_path=CHROMIUM, args=QUIET, env=environment)
        page = open_page(bare, offline=True)
        page.goto((book / "notebooks" / "09-series-systems.html").as_uri())
        layouts.append(page.evaluate(widths))
        assert page.evaluate(AUDIT) == []
        bare.close()
    assert layouts[0] and layouts[0] == layouts[1]


def test_solutions_are_folded_until_asked_for(page, book):
    cells = nbformat.read(CHAPTERS[0], 4).cells
    count = sum("solution" in cell.metadata.get("tags", []) for cell in cells)
    page.goto((book / "notebooks" / f"{CHAPTERS[0].stem}.html").as_uri())
    parts = page.locator(".tag_solution .cell_input, .tag_solution .cell_output")
    assert parts.count() >= count == page.get_by_text("Show the solution").count()
    assert not any(part.is_visible() for part in parts.all())
    page.get_by_text("Show the solution").first.click()
    expect(parts.first).to_be_visible()
    expect(parts.last).to_be_hidden()


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_links_to_its_notebook(book, path):
    text = (book / "notebooks" / f"{path.stem}.html").read_text(encoding="utf-8")
    links = dict(re.findall(r'<a download href="(.+?)">(.+?)</a>', text))
    assert {label: (book / "notebooks" / link).read_bytes() for link, label in links.items()} == {
        "with solutions": path.read_bytes(),
        "without solutions": without_solutions(path.read_bytes()),
    }


@pytest.mark.parametrize(
    ("label", "edition"), [("with solutions", bytes), ("without solutions", without_solutions)]
)
def test_a_click_downloads_the_notebook(page, book, label, edition):
    page.goto((book / "notebooks" / f"{CHAPTERS[0].stem}.html").as_uri())
    with page.expect_download() as started:
        page.get_by_role("link", name=label).click()
    assert started.value.suggested_filename == CHAPTERS[0].name
    assert started.value.path().read_bytes() == edition(CHAPTERS[0].read_bytes())


@pytest.mark.parametrize("example", ["girder", "frame"])
def test_a_report_is_sound(page, tmp_path, example):
    report = reldoc.report(ROOT / "examples" / f"{example}.toml", tmp_path / "report.html")
    page.goto(report.as_uri())
    assert page.locator("math").count()
    assert page.evaluate(AUDIT) == []


@pytest.fixture
def lab(browser, tmp_path):
    """Serve a copy of the course on the loopback address, with none of the user's settings."""
    hand_out(tmp_path / "course", solutions=False)
    environment = {key: value for key, value in os.environ.items() if "JUPYTER" not in key}
    for name in ("CONFIG_DIR", "DATA_DIR", "RUNTIME_DIR"):
        environment[f"JUPYTER_{name}"] = str(tmp_path / name.lower())
    # Every cell has to be on the page, not only those in view.
    settings = tmp_path / "config_dir/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    token = environment["JUPYTER_TOKEN"] = secrets.token_hex()
    options = (
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    )
    log = tmp_path / "server.log"
    with log.open("wb") as stream:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=tmp_path / "course",
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while b"is running at" not in log.read_bytes():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        (record,) = tmp_path.glob("runtime_dir/jpserver-*.json")
        yield f"http://127.0.0.1:{json.loads(record.read_bytes())['port']}", token
    finally:
        server.terminate()
        try:
            server.wait(60)
        finally:
            server.kill()


def test_a_chapter_runs_in_jupyterlab_and_its_slider_redraws(lab, browser):
    address, token = lab
    chapter = "02-timber-bridge.ipynb"
    page = open_page(browser)
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    page.goto(f"{address}/lab/tree/{chapter}?token={token}")
    page.wait_for_function(
        """() => {
          const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
          return kernel?.connectionStatus === 'connected' && kernel.status === 'idle';
        }"""
    )
    cells = nbformat.read(ROOT / "notebooks" / chapter, 4).cells
    folded = page.locator(".jp-CodeCell .jp-InputPlaceholder")
    expect(folded).to_have_count(sum(map(is_folded, cells)))
    # With the stored outputs gone, whatever is on the page afterwards was computed now.
    command = "async name => { await jupyterapp.commands.execute(name); }"
    page.evaluate(command, "notebook:clear-all-cell-outputs")
    expect(page.locator(".jp-OutputArea-output")).to_have_count(0)
    page.evaluate(command, "notebook:run-all-cells")
    expect(page.locator(".jp-CodeCell").last).to_contain_text("Not answered yet")

    widget = page.locator(".widget-interact").first
    figure = widget.locator("img")
    before = figure.get_attribute("src")
    widget.locator(".noUi-handle").first.press("ArrowRight")
    page.wait_for_function(
        """before => {
          const figure = document.querySelector('.widget-interact img');
          return figure?.naturalWidth && figure.src !== before;
        }""",
        arg=before,
    )
    errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")
    assert errors.all_inner_texts() == []
    assert hosts <= {"127.0.0.1", None}
    page.close()
