"""The book. `make book` gathers docs/ and notebooks/ in one folder and runs Sphinx on it."""

project = html_title = "Structural reliability, derived"
extensions = ["myst_nb", "sphinx.ext.mathjax", "sphinx-mathjax-offline", "tools.book"]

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
html_js_files = ["downloads.js"]
html_show_copyright = False
html_copy_source = False
# A summary is fetched from its page, which a browser forbids when the book is opened as a file.
html_show_search_summary = False
html_theme_options = {"top_of_page_buttons": []}
