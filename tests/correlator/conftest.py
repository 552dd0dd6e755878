import inputs
import pytest


@pytest.fixture
def df(tmp_path):
    return inputs.frame_of(tmp_path / "flat.root", inputs.flat_columns())
