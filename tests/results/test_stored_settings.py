import json
from pathlib import Path

import pytest
from stored_settings import bookings, bookings_since_1_3


@pytest.mark.parametrize(("release", "book"), [("1.1.0", bookings), ("1.3.0", bookings_since_1_3)])
def test_settings_read_as_those_of_a_release_so_that_files_merge(demo_file, release, book):
    released = Path(__file__).parents[1] / "data" / f"settings_{release}.json"
    assert book(demo_file) == json.loads(released.read_text())
