"""How far apart places are along the lines that link them."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

Links = dict[int, list[tuple[int, float]]]  # by place: each neighbour, and the metres to it


def linked(starts: Iterable[int], ends: Iterable[int], lengths_m: Iterable[float]) -> Links:
    """The links of these lines, in both directions."""
    links: Links = defaultdict(list)
    for a, b, metres in zip(starts, ends, lengths_m, strict=True):
        links[a].append((b, metres))
        links[b].append((a, metres))
    return links


def within_reach(links: Links, start: int, reach_m: float) -> dict[int, float]:
    """The metres to each place that lies no farther along the links."""
    found: dict[int, float] = {}
    waiting = [(0.0, start)]
    while waiting:
        metres, place = heapq.heappop(waiting)
        if metres <= reach_m and place not in found:
            found[place] = metres
            for onward, more_m in links.get(place, ()):
                heapq.heappush(waiting, (metres + more_m, onward))
    return found
