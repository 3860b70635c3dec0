"""Why a street has sweeps that no plan can make."""

from typing import NamedTuple


class Reason(NamedTuple):
    """The cause in words, and its latitude and longitude if it has a place."""

    text: str
    at: tuple[float, float] | None = None
