"""Version 1 was written while a row's side of 1e30 was read as a number."""

import itertools
import shutil
from pathlib import Path

import pytest

import lexpoint

MODEL = """min
 obj: x
st
 a: x + 2 y + 3 z = 12
 b: x + y <= {side}
bounds
 x <= 9
 y <= 9
 z <= 9
general
 x y z
end
"""


def test_the_checkpoint_opens_once_the_side_is_written_out(tmp_path):
    model, checkpoint = tmp_path / "model.lp", tmp_path / "count.json"
    shutil.copy(Path(__file__).with_name("version-1-wide-side.json"), checkpoint)
    model.write_text(MODEL.format(side="1e30"))
    with (
        pytest.warns(lexpoint.InputWarning, match="write out its digits"),
        pytest.raises(lexpoint.InputError, match="another problem"),
    ):
        lexpoint.count(lexpoint.read(model), checkpoint=checkpoint)

    model.write_text(MODEL.format(side=10**30))
    result = lexpoint.count(lexpoint.read(model), checkpoint=checkpoint, time_limit=0)
    assert result.count == sum(x + 2 * y + 3 * z == 12 for x, y, z in itertools.product(range(10), repeat=3))
