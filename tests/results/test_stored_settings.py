import json
from pathlib import Path

from stored_settings import bookings


def test_settings_read_as_those_of_release_1_1_0_so_that_files_merge(demo_file):
    released = Path(__file__).parents[1] / "data" / "settings_1.1.0.json"
    assert bookings(demo_file) == json.loads(released.read_text())
