"""Fleets with real rules: salt, unlike vehicles, tandem, priorities and shifts."""

from pathlib import Path
from statistics import mean

from tables import changed, percent, print_head, print_row, run_parts

from snowcore import Area, Search, load_area, load_network, make_plan
from snowcore.schemas.plan import Summary

SEEDS = range(3)
OPERATION_SECONDS = {"salt": 30, "mixed-fleet": 15, "tandem-and-paths": 15}
TOWN_SECONDS = {"kotka": 5, "herrenberg": 10, "north-bayreuth": 10, "oslo-east": 30}
PRIORITY_SECONDS = {**TOWN_SECONDS, "helsinki-centre": 5, "bangor-maine": 30}
PEER_SECONDS = 20
SHIFTS_H = {"kotka": 1.5, "herrenberg": 2, "north-bayreuth": 4}


def _town(data: Path, name: str) -> Area:
    return load_area(data / "towns" / f"{name}.toml")


def _summary(area: Area, seconds: float, seed: int = 0) -> Summary:
    return make_plan(load_network(area), Search(seconds=seconds, seed=seed)).summary


def _objectives(areas: dict[str, Area], seconds: dict[str, int], seeds: range) -> None:
    titles = ["Objective", "Its proven gap", "Makespan, s", "Priority 1 clear, s", "Its bound, s"]
    print_head("Area", "Vehicles", "Seconds", *titles)
    for name, area in areas.items():
        found = [_summary(area, seconds[name], seed) for seed in seeds]
        times_s = [
            mean(each.makespan_s for each in found),
            mean(each.priority_done_s[1] for each in found),
            mean(each.lower_bound.priority_done_s[1] for each in found),
        ]
        objective = f"{mean(each.objective for each in found):,.0f}"
        gap = percent(mean(each.objective / each.lower_bound.objective for each in found))
        sizes = [len(area.fleet), seconds[name]]
        print_row([name, *sizes, objective, gap, *(f"{each:,.0f}" for each in times_s)])


def areas(data: Path) -> None:
    """The areas in `towns/operations`, as the mean of three seeds."""
    found = {name: _town(data, f"operations/{name}") for name in OPERATION_SECONDS}
    _objectives(found, OPERATION_SECONDS, SEEDS)


def salted(data: Path) -> None:
    """Other towns with salt, strict priorities, and two sizes of truck."""
    found = {town: with_salt(_town(data, town)) for town in TOWN_SECONDS}
    _objectives(found, TOWN_SECONDS, SEEDS[:1])


def with_salt(area: Area) -> Area:
    """Half the trucks need three loads, and the others, with thrice the hopper, one and a half."""
    main = {"priority": 1, "sweeps": 2, "salt_kg_per_km": 110}
    local = {"priority": 2, "sweeps": 1, "salt_kg_per_km": 55}
    rules = [rule.model_dump() | (main if rule.priority == 1 else local) for rule in area.streets]
    area = changed(area, objective={"priorities": "strict"}, junctions={}, streets=rules)
    network, truck = load_network(area), area.vehicles[0].model_dump(exclude_unset=True)
    salt_kg = network.sweeps * network.length_m @ network.by_rule("salt_kg_per_km", 0) / 1000
    count = truck["count"] // 2
    hopper_kg = salt_kg / count / (3 * 1.5 + 3)
    large = {"name": "large", "plough_kmh": 30, "drive_kmh": 45, "salt_kg": round(3 * hopper_kg)}
    small = {"name": "small", "plough_kmh": 20, "drive_kmh": 40, "salt_kg": round(hopper_kg)}
    small["refill_s"] = 600
    return changed(area, vehicles=[truck | each | {"count": count} for each in (large, small)])


def priorities(data: Path) -> None:
    """Priority 1's finish with priorities first, against a plan of those streets alone."""
    print_head("Town", "Seconds", "Priority 1 clear, s", "Those streets alone, s", "Later by")
    for town, seconds in PRIORITY_SECONDS.items():
        area = changed(_town(data, town), objective={"priorities": "first"})
        urgent = [r.model_dump() | {"sweeps": r.sweeps * (r.priority == 1)} for r in area.streets]
        first_s = _summary(area, seconds).priority_done_s[1]
        alone_s = _summary(changed(area, streets=urgent), seconds / 2).priority_done_s[1]
        print_row([town, seconds, f"{first_s:,.0f}", f"{alone_s:,.0f}", percent(first_s / alone_s)])


def needed(data: Path) -> None:
    """The fleet advised for a short shift, against the least with which a search does the work."""
    print_head("Town", "Shift, h", "Advised", "Least found")
    for town, shift_h in SHIFTS_H.items():
        area = _town(data, town)
        truck = area.vehicles[0].model_dump(exclude_unset=True) | {"shift_h": shift_h}
        least = advised = _summary(changed(area, vehicles=[truck]), 10).vehicles_needed or 0
        fewer = changed(area, vehicles=[truck | {"count": least - 1}])
        while not _summary(fewer, 5).vehicles_needed:
            least -= 1
            fewer = changed(area, vehicles=[truck | {"count": least - 1}])
        print_row([town, shift_h, advised, least])


def pyvrp(data: Path) -> None:
    """What both can model: turns, hoppers, two sweeps at most, the least total within a shift."""
    from peers import pyvrp_times_s

    kotka = _town(data, "kotka")
    rules = [rule.model_dump() | {"sweeps": min(int(rule.sweeps), 2)} for rule in kotka.streets]
    cases = {
        "kotka": changed(kotka, streets=rules, junctions={}),
        "kotka, salted": with_salt(kotka),
        "herrenberg, salted": with_salt(_town(data, "herrenberg")),
    }
    print_head("Town", "Snowcore, total s", "PyVRP, total s", "PyVRP's is longer by")
    for name, area in cases.items():
        shift_s = 1.15 * _summary(changed(area, objective={"priorities": "ignore"}), 2).makespan_s
        area = changed(
            area,
            objective={"priorities": "ignore", "makespan": 0, "compactness": 0},
            vehicles=[each.model_dump() | {"shift_h": shift_s / 3600} for each in area.vehicles],
        )
        ours_s = _summary(area, PEER_SECONDS / 2).total_s  # on twice the cores
        theirs_s = pyvrp_times_s(load_network(area), PEER_SECONDS, shift_s).sum()
        print_row([name, f"{ours_s:,.0f}", f"{theirs_s:,.0f}", percent(theirs_s / ours_s)])


if __name__ == "__main__":
    parts = [areas, salted, priorities, needed, pyvrp]
    run_parts(__doc__, {part.__name__: part for part in parts})
