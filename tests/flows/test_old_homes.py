from pathlib import Path

import pytest

from tests.release.old_home import check_home

RELEASE = Path(__file__).parents[1] / "release"


@pytest.mark.parametrize("version", ["1.0.0", "1.1.0"])
def test_a_home_that_a_release_wrote_is_queried_served_and_replanned(
    shared_prefect, version, tmp_path
):
    check_home(RELEASE / f"home-{version}.tar.xz", tmp_path)
