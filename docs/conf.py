"""The book. `make book` gathers docs/ and notebooks/ in one folder and runs Sphinx on it."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

project = html_title = "Structural reliability, derived"
extensions = ["myst_nb", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

# The chapters are checked by nbval, so the book shows their stored outputs.
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_merge_streams = True
nb_code_prompt_show = "Show the solution"
nb_code_prompt_hide = "Hide the solution"

html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["book.css"]
html_show_copyright = False
html_copy_source = False
html_theme_options = {"top_of_page_buttons": []}

_SLIDER_NOTE = "This cell makes a slider. To move it, open the chapter in JupyterLab: "


class SliderNotes(SphinxTransform):
    """Say what is missing under each slider, which needs a running kernel."""

    default_priority = 500

    def apply(self, **_: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if cell.get("nb_element") == "cell_code" and re.search(
                "^@interact", cell.astext(), re.MULTILINE
            ):
                note = nodes.paragraph("", _SLIDER_NOTE, classes=["slider-note"])
                note += [nodes.literal("", "make lab"), nodes.Text(".")]
                cell += note


def setup(app: Sphinx) -> None:
    app.add_transform(SliderNotes)
