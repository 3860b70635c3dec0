"""What `turns.u_turn_at = "dead_ends"` costs on real towns, against turning at any junction."""

from pathlib import Path
from statistics import mean

from tables import SMALL_TOWNS, percent, print_head, print_row, run_parts

from snowcore import Area, Search, load_area, load_network, make_plan
from snowcore.schemas.plan import Summary

TOWN_SECONDS, CITY_SECONDS = 15, 60
CITIES = ["bangor-maine", "oslo-east", "portland-central"]


def _compare(data: Path, towns: list[str], seconds: int) -> None:
    """Each town with its own fleet. A pair of figures is `junctions`, then `dead_ends`."""
    print_head("Town", "Finishing time", "Vehicle time", "U-turns at junctions", "Not served, km")
    ratios = []
    for town in towns:
        area = load_area(data / "towns" / f"{town}.toml")
        free, kept = (_summary(area, at, seconds) for at in ("junctions", "dead_ends"))
        ratios.append((kept.makespan_s / free.makespan_s, kept.total_s / free.total_s))
        u_turns = f"{free.u_turns_at_junctions} → {kept.u_turns_at_junctions}"
        left = f"{free.unserved_km:.2f} → {kept.unserved_km:.2f}"
        print_row([town, *map(percent, ratios[-1]), u_turns, left])
    print_row(["mean", *(percent(mean(column)) for column in zip(*ratios, strict=True)), "", ""])


def _summary(area: Area, u_turn_at: str, seconds: int) -> Summary:
    turns = area.turns.model_copy(update={"u_turn_at": u_turn_at})
    network = load_network(area.model_copy(update={"turns": turns}))
    return make_plan(network, Search(seconds=seconds)).summary


if __name__ == "__main__":
    run_parts(
        __doc__,
        {
            "towns": lambda data: _compare(data, SMALL_TOWNS, TOWN_SECONDS),
            "cities": lambda data: _compare(data, CITIES, CITY_SECONDS),
        },
    )
