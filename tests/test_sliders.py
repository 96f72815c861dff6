import io
import itertools

import matplotlib.pyplot as plt
import pytest

from coea import sliders


@pytest.mark.parametrize("name", sliders.__all__)
def test_every_corner_draws_a_new_picture(name):
    row, picture = getattr(sliders, name)().children
    controls, pictures = row.children, set()
    # Gray code: each corner is one move from the last. A callback's exception reaches whoever set the value.
    corners = sorted(
        itertools.product((0, 1), repeat=len(controls)), key=lambda bits: list(itertools.accumulate(bits, int.__xor__))
    )
    for corner in corners:
        for control, end in zip(controls, corner, strict=True):
            control.index = end * (len(control.options) - 1)
        pictures.add(bytes(picture.value))
    assert len(pictures) == len(corners)
    assert plt.imread(io.BytesIO(picture.value)).std() > 0
