"""Chapter 10 marks its exercises, and still runs once a reader has changed its inputs."""

from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat

CHAPTER = Path(__file__).parents[2] / "notebooks" / "10-pier.ipynb"
OTHER_INPUTS = """
from reldoc.seismic import Bedrock
pier = replace(illustrative_pier(), height=12, mass=600e3).with_capacity_ratio(1.6)
site = Site([], Bedrock(shear_velocity=500, density=2100))
record = synthetic_motion(seed=5, duration=5, step=0.02)
peaks = [9, 3]
"""


def test_one_cell_changes_the_pier_the_soil_and_the_record(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    sources = [cell.source for cell in nbformat.read(CHAPTER, 4).cells if cell.cell_type == "code"]
    (inputs,) = (source for source in sources if source.startswith("pier = "))
    names = {}
    with mpl.rc_context():
        for source in sources:
            exec(OTHER_INPUTS if source == inputs else source, names)
    assert not names["DEFAULTS"]
    assert names["demands"].pier.height == 12
    assert names["system"][0] > names["system"][1]
