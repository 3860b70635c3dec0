"""Say back what a street or block was taken to mean."""

from snowcore.common.units import Units
from snowcore.flows.orders.lists import segments_of
from snowcore.schemas.event import Order
from snowcore.streets.names import names_of
from snowcore.streets.network import Network
from snowcore.streets.select import read_entry
from snowcore.streets.stretch import Stretch, find_stretch

MOST_NAMES = 4


def understood(network: Network, order: Order) -> str | None:
    """Such as `240 m of Main Street`. None for a vehicle, and for what is not on the map."""
    if order.is_for_vehicle or not segments_of(network, order.subject).any():
        return None
    return _extent(network, find_stretch(network, order.subject))


def block_notes(network: Network) -> list[str]:
    """A plan's note on each block that its area closes or puts first."""
    notes = []
    for key, states in (("closed", ("Open", "Closed")), ("first", ("In its turn", "First"))):
        for entry in getattr(network.area, key):
            stretch, adds = read_entry(network, entry)
            if not stretch.is_whole:
                notes.append(
                    f"{states[adds]}: {stretch.text}. That is {_extent(network, stretch)}."
                )
    return notes


def _extent(network: Network, stretch: Stretch) -> str:
    length = Units(network.area.units).length(network.length_m[stretch.segments].sum())
    names = names_of(network, stretch.segments)
    text = f"{'all ' * stretch.is_whole}{length} of {_listed(names) or 'a street with no name'}"
    if stretch.is_divided and len(names) == 1:
        text += ", on both carriageways"
    if stretch.ends:
        text += f", {'between' if len(stretch.ends) == 2 else 'by'} {_listed([*stretch.ends])}"
    return text


def _listed(names: list[str]) -> str:
    if len(names) > MOST_NAMES:
        names = [*names[: MOST_NAMES - 1], f"{len(names) - MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
