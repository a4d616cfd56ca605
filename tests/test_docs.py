import re
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def test_the_guide_to_adding_a_chapter_works_as_written():
    text = (DOCS / "adding-a-chapter.md").read_text(encoding="utf-8")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    names["EXPONENTIAL"].verify()
    assert names["EXERCISES"]["13.1"]().mark(names["sp"].log(2) / names["rate"])
