"""Replay a plan on its map, with none of the search's code, and list what is wrong with it."""

from snowcore.problem.times import TaskTimes
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network
from snowcore.verify.driving import driving_faults
from snowcore.verify.faults import Fault
from snowcore.verify.figures import figure_faults
from snowcore.verify.limits import limit_faults
from snowcore.verify.order import order_faults
from snowcore.verify.plan_file import load_plan
from snowcore.verify.replay import Replay
from snowcore.verify.shape import shape_faults
from snowcore.verify.snow import with_snowfall
from snowcore.verify.storm import storm_faults
from snowcore.verify.survey import Survey
from snowcore.verify.sweeps import sweep_faults
from snowcore.verify.timing import Clock, timing_faults
from snowcore.verify.urgency import urgency_faults

__all__ = ["Fault", "load_plan", "verify", "with_snowfall"]


def verify(
    network: Network, plan: Plan, times: TaskTimes | None = None, *, trust_times: bool = False
) -> list[Fault]:
    """Every fault of a plan; a legal plan has none.

    `times` are the ones it was planned on, by default the area file's. Where they were learned
    and are no longer at hand, `trust_times` takes the plan's word for how long each street takes.
    """
    survey = Survey(network)
    if faults := list(shape_faults(survey, plan)):
        return faults  # routes that are not lines on this map cannot be replayed
    replay = Replay(survey, plan)
    clock = Clock(replay, times)
    faults = [
        *driving_faults(replay),
        *timing_faults(replay, clock, trust_times=trust_times),
        *sweep_faults(replay),
        *order_faults(replay, clock),
        *limit_faults(replay, clock),
        *figure_faults(replay),
        *storm_faults(replay, clock),
    ]
    # Only a legal plain plan, on known times, can prove that its vehicles had room for other work.
    return faults if faults or trust_times or plan.storm else list(urgency_faults(replay, clock))
