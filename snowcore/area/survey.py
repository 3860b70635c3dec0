"""The account of an area's network: what trucks cannot reach, and what corrections did."""

import numpy as np

from snowcore.area.starter import cut_off_segments
from snowcore.common.units import Units
from snowcore.streets.account import Account, Doubt
from snowcore.streets.network import Network
from snowcore.streets.select import within_boundary


def network_account(network: Network) -> Account:
    """What only shows once the map's lines are joined and the rules applied."""
    units, cut_off = Units(network.area.units), cut_off_segments(network)
    due_m = network.length_m * (network.sweeps > 0) * within_boundary(network)
    fact = f"{units.length(due_m.sum())} of street are to be cleared, "
    fact += f"which makes {units.length((due_m * network.sweeps).sum())} of ploughing."
    told = {
        text
        for each in network.accounts
        for text in (each.summary(), *(d.text for d in each.doubts))
    }
    account = Account("The network", [fact, *(note for note in network.notes if note not in told)])
    if cut_off.any():
        places = np.c_[network.lat, network.lon]
        lines = [
            places[network.points(2 * each)].tolist() for each in np.flatnonzero(cut_off).tolist()
        ]
        text = f"{units.length(due_m[cut_off].sum())} of the streets to clear have no legal way "
        text += "there and back. A plan lists each with its cause."
        account.doubts.append(Doubt(text, "No way there and back", lines))
    return account
