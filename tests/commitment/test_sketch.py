from xml.etree import ElementTree

import numpy as np

from planning.studies.commitment.present.sketch import grid_sketch


def test_a_bar_for_each_run_and_names_as_text():
    on = np.array([[1, 1, 0, 1], [0, 0, 0, 0], [0, 1, 1, 0]], np.int8)
    bars, *labels = ElementTree.fromstring(grid_sketch(on, ["<b>x</b>", "보령1", "A&\x01B"], 3))
    assert bars.get("d") == "M0 0.5H2M3 0.5H4M1 2.5H3"
    assert [label.text for label in labels[:7]] == ["<b>x</b>", "보령1", "A&B", "1", "2", "3", "4"]
