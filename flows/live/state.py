"""The one object that holds the service's live state."""

from collections.abc import Sequence
from functools import cache

from snowcore.flows.common import clock
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.gps.devices import Devices
from snowcore.flows.gps.kept import journal_of
from snowcore.flows.live.alerts import Alerts
from snowcore.flows.live.following import Following
from snowcore.flows.live.strangers import Stranger, Strangers
from snowcore.flows.live.trackers import Report, fault_of, working_of
from snowcore.flows.live.troubles import Alert
from snowcore.flows.live.view import View
from snowcore.flows.live.words import progress_lines
from snowcore.schemas.live import Fix
from snowcore.storage.journal import Entry

ALERTS_SAID = 5


class Live:
    """Positions go in; each area's view and alerts come out."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self.dispatcher = dispatcher
        self.following = {name: Following(served) for name, served in dispatcher.areas.items()}
        self.alerts = {name: Alerts(served) for name, served in dispatcher.areas.items()}
        self._journal = journal_of(dispatcher.home)
        self._strangers = Strangers()
        self._devices: dict[str, Devices] = {}

    def take(self, area: str, vehicle: str, fixes: Sequence[Fix]) -> None:
        """Keep a known vehicle's fixes. Those that are valid are on disk when this returns."""
        now_s = clock.now_s()
        if entries := [Entry((vehicle,), area, fix) for fix in fixes if not fault_of(fix, now_s)]:
            self._journal.append(entries, now_s)

    def take_reports(self, reports: Sequence[Report], blade: str | None) -> list[str]:
        """The same for trackers, known or not. Gives the fault of each report that is not kept."""
        now_s, entries, faults = clock.now_s(), [], []
        for names, fix, attributes in reports:
            if fault := fault_of(fix, now_s):
                faults.append(fault)
            elif fix:
                working = working_of(attributes, blade)
                entries.append(Entry(names, None, fix._replace(working=working)))
            if fault or not self._is_known(names):
                self._strangers.note(Stranger(names, now_s, fault))
            else:
                self._strangers.forget(names)
        if entries:
            self._journal.append(entries, now_s)
        return faults

    def view(self, area: str, wait: bool = True) -> View | None:
        """None if the area has no plan. Unless `wait`, it is the last one made, at once."""
        return self.following[area].view() if wait else self.following[area].last

    def alert(
        self, area: str, key: str, text: str, offer: dict[str, list[str]] | None = None
    ) -> None:
        """Show a person's report until the next plan, and tell the channel once for each key."""
        self.alerts[area].report(self.view(area), Alert((key,), text, offer))

    def sentences(self, area: str) -> list[str]:
        """Progress, alerts and devices in trouble. It never waits."""
        view = self.view(area, wait=False)
        lines = progress_lines(view) if view and view.is_tracked else []
        alerts = [alert.text for alert in self.alerts[area].standing(view)]
        return [*lines, *alerts[:ALERTS_SAID], *self.device_lines()[:ALERTS_SAID]]

    def device_lines(self) -> list[str]:
        """A sentence for each device whose positions count for no vehicle."""
        lines = []
        for names, _, fault in self._strangers.recent(clock.now_s()):
            if not self._is_known(names):
                cause = "it is not known. Give its vehicle under live.devices in the area file"
                lines.append(f'Positions of the device "{names[0]}" do not count: {cause}.')
            elif fault:
                lines.append(f'The last position of "{names[0]}" was not used: {fault}.')
        return lines

    def _is_known(self, names: tuple[str, ...]) -> bool:
        for name, served in self.dispatcher.areas.items():
            if name not in self._devices or self._devices[name].area is not served.area:
                self._devices[name] = Devices(served.area)
        return any(self._devices[name].vehicle(names) for name in self.dispatcher.areas)


@cache
def live_of(dispatcher: Dispatcher) -> Live:
    """The live state that belongs to a dispatcher."""
    return Live(dispatcher)
