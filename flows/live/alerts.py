"""An area's alerts, each told to the channel once, also across a restart."""

import json
import threading
from contextlib import suppress

from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.live.troubles import Alert, troubles
from snowcore.flows.live.view import View
from snowcore.flows.notify import announce

MOST_REPORTED = 50
MOST_IN_A_POST = 8


class Alerts:
    """All that it keeps is of one plan: a re-plan answers what went before."""

    def __init__(self, served: ServedArea) -> None:
        self._served = served
        self._path = served.home.path / "alerts" / f"{safe_name(served.name)}.json"
        self._turn = threading.Lock()
        self._plan_id = ""
        self._told: dict[str, bool] = {}  # by key: whether the trouble may pass and come again
        self._reported: list[Alert] = []
        with suppress(OSError, ValueError, KeyError, TypeError):
            kept = json.loads(self._path.read_bytes())
            self._reported = [Alert(tuple(keys), *rest) for keys, *rest in kept["reported"]]
            self._plan_id, self._told = kept["plan_id"], dict(kept["told"])

    def standing(self, view: View | None) -> list[Alert]:
        """What people have reported under this plan, and what its positions show."""
        reported = self._reported if self._plan_id == _plan_id(view) else []
        return [*reported, *(troubles(view) if view else [])]

    def report(self, view: View | None, alert: Alert) -> None:
        """Add a person's word, and tell it."""
        with self._turn:
            self._turn_to(view)
            is_new = all(each.keys != alert.keys for each in self._reported)
            if is_new:
                self._reported = [*self._reported, alert][-MOST_REPORTED:]
                self._told |= dict.fromkeys(alert.keys, False)
                self._keep()
        if is_new:
            self._post([alert])

    def tell(self, view: View) -> None:
        """Post what is new, in one message."""
        alerts = troubles(view)
        with self._turn:
            self._turn_to(view)
            new = [alert for alert in alerts if not self._told.keys() >= set(alert.keys)]
            told = {key: False for key, passing in self._told.items() if not passing}
            told |= {key: alert.passing for alert in alerts for key in alert.keys}
            if told != self._told:
                self._told = told
                self._keep()
        if new:
            self._post(new)

    def _turn_to(self, view: View | None) -> None:
        if self._plan_id != _plan_id(view):
            self._plan_id, self._told, self._reported = _plan_id(view), {}, []

    def _keep(self) -> None:
        kept = {"plan_id": self._plan_id, "told": self._told, "reported": self._reported}
        write_atomically(self._path, json.dumps(kept).encode())

    def _post(self, alerts: list[Alert]) -> None:
        lines = [alert.text for alert in alerts[:MOST_IN_A_POST]]
        if len(alerts) > MOST_IN_A_POST:
            lines.append(f"The supervisor's page has {len(alerts) - MOST_IN_A_POST} more alerts.")
        announce("\n".join([f"{self._served.name}: alert", *lines]), area=self._served.area)


def _plan_id(view: View | None) -> str:
    return view.record.plan_id if view else ""
