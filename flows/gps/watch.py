"""One plan, followed through the journal of positions, with notes to go on from after a restart."""

import hashlib
import logging
import math
import pickle
from importlib.metadata import version
from pathlib import Path

from snowcore.flows.common import clock
from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.gps.devices import Devices
from snowcore.flows.gps.kept import journal_of, notes_folder
from snowcore.flows.home import Home
from snowcore.live.fleet import Fleet
from snowcore.schemas.plan import Plan
from snowcore.storage.journal import AHEAD_S, CHUNK_BYTES
from snowcore.storage.plans import plan_record
from snowcore.streets.network import Network

EARLY_S = 1800.0  # a vehicle may leave so long before a first plan's start
LATEST_BURST_S = 12 * 3600.0  # after a plan's end, for positions that a phone has held back
ENDED_S = 600.0  # a span that ended longer ago will be asked for again as it is

log = logging.getLogger(__name__)


class Watch:
    """Follows the fixes from `start_s`, the plan's second 0, up to `until_s`."""

    def __init__(
        self,
        home: Home,
        network: Network,
        plan: Plan,
        plan_id: str,
        start_s: float,
        until_s: float = math.inf,
    ) -> None:
        self.fleet = Fleet(network, plan, start_s)
        self.devices = Devices(network.area)
        self._journal, self._until_s = journal_of(home), until_s
        record = None if plan.resumed else plan_record(home.database, plan_id)
        known_s = record.created_at.timestamp() if record else start_s
        self._from_s = min(max(known_s, start_s - EARLY_S), start_s)
        self._cursor, self._newest_s = self._journal.start_at(self._from_s), -math.inf
        self._is_saved = True
        self._open = notes_folder(home) / f"{safe_name(plan_id)}-{_digest(network, start_s)}"
        self._ended = self._open.with_name(f"{self._open.name}-{until_s:.0f}")
        if not self._recall(self._ended):
            self._recall(self._open)

    def catch_up(self) -> None:
        """Follow what has come since the last time."""
        for entries, after in self._journal.read(self._cursor, self._until_s + LATEST_BURST_S):
            wanted = [e for e in entries if self._from_s <= e.fix.time_s <= self._until_s]
            for vehicle, fixes in self.devices.by_vehicle(wanted).items():
                self.fleet.take(vehicle, fixes)
                self._newest_s = max(self._newest_s, max(fixes).time_s)
            if after.offset - self._cursor.offset >= CHUNK_BYTES or after.file != self._cursor.file:
                self.fleet.match_strays()  # before a long backlog pushes their fixes out
            self._cursor, self._is_saved = after, False

    def save(self) -> None:
        """Keep notes, where they will be of use. Without them all can be worked out again."""
        if self._is_saved or clock.now_s() - ENDED_S < self._until_s < math.inf:
            return
        notes = pickle.dumps((self._cursor, self._newest_s, self.fleet.remembered()))
        try:
            path = self._open if self._until_s == math.inf else self._ended
            write_atomically(path, notes, mode=0o600)
            self._is_saved = True
        except OSError as error:
            log.warning("Notes on the positions were not kept: %s", error)

    def _recall(self, path: Path) -> bool:
        try:
            cursor, newest_s, remembered = pickle.loads(path.read_bytes())
        except FileNotFoundError:
            return False
        except Exception as error:  # whatever is wrong with notes, the journal has it all
            log.warning("%s cannot be read, so the positions are read again: %s", path, error)
            return False
        if newest_s > self._until_s + AHEAD_S:
            return False
        self.fleet.recall(remembered)
        self._cursor, self._newest_s = cursor, newest_s
        return True


def _digest(network: Network, start_s: float) -> str:
    """Of all besides the plan that notes depend on."""
    area = network.area
    names = (area.live.devices, area.gps and area.gps.vehicles, list(area.fleet))
    digest = hashlib.sha256(repr((version("snowcore"), round(start_s), names)).encode())
    for array in (network.node_id[network.path], network.path_at, network.xy):
        digest.update(array.tobytes())
    return digest.hexdigest()[:16]
