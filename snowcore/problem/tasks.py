"""The task table, which has a row for each sweep to be made, and routes through its rows."""

from enum import IntEnum
from typing import Any

import numpy as np

from snowcore.common.arrays import Ints, Records
from snowcore.problem.work import Work

NOBODY = -1


class Sweep(IntEnum):
    """The kinds of sweep. Only a side sweep has its direction laid down."""

    MIDDLE = 0
    SINGLE = 1
    SIDE = 2


TASK = np.dtype(
    [
        ("id", np.int64),  # rises along the table, and stays the same in a part of it
        ("visit", np.int64),  # shared by the sweeps of one street with the same times
        ("segment", np.int64),
        ("arc", np.int64),  # one that is no side sweep may also be made along `arc + 1`
        ("kind", np.int64),
        ("rank", np.int64),  # 0 is the most urgent
        ("pin", np.int64),  # the vehicle that must make it
        ("previous", np.int64),  # the vehicle that had it before a re-plan
        ("salt", np.float64),
        ("release_s", np.float64),  # it may not begin sooner
        ("due_s", np.float64),  # it should have ended by then
        ("any_time", np.bool_),  # it stands outside the order of the ranks
        ("tandem", np.bool_),
        ("interim", np.bool_),  # a pass in a storm, which owes nothing to junctions or partners
    ],
    align=True,
)
_DEFAULTS = {"pin": NOBODY, "previous": NOBODY, "due_s": np.inf}

# A route is an array of stops: a task's id, the state ploughed, and whether a refill comes first.
STOP = np.dtype([("task", np.int64), ("state", np.int64), ("refills", np.bool_)], align=True)
Routes = list[Records]  # by vehicle


def task_table(work: Work, **by_segment: Any) -> Records:
    """A row for each sweep. Further columns are given by segment, or as one value for all."""
    free = np.repeat(np.arange(len(work.free)), work.free)
    sides = np.repeat(np.arange(len(work.sides)), work.sides)
    tasks = np.zeros(len(free) + len(sides), TASK)
    tasks["arc"] = np.concatenate([2 * free, sides])
    tasks["segment"], tasks["kind"] = tasks["arc"] >> 1, Sweep.SIDE
    tasks["kind"][: len(free)] = np.where(work.ordered[free], Sweep.MIDDLE, Sweep.SINGLE)
    for name, values in (_DEFAULTS | by_segment).items():
        tasks[name] = np.broadcast_to(values, len(work.free))[tasks["segment"]]
    return numbered(tasks)


def numbered(rows: Records) -> Records:
    """Any rows as a table: sorted by street, time, kind and arc, with their ids and visits."""
    visit_keys = ["segment", "release_s", "due_s"]
    tasks = rows[np.lexsort([rows[key] for key in reversed([*visit_keys, "kind", "arc"])])]
    tasks["id"], tasks["visit"] = np.arange(len(tasks)), 0
    tasks["visit"][1:] = np.any([tasks[k][1:] != tasks[k][:-1] for k in visit_keys], 0).cumsum()
    return tasks


def with_columns(tasks: Records, **columns: Any) -> Records:
    """A copy with new values, by row, in some columns."""
    tasks = tasks.copy()
    for name, values in columns.items():
        tasks[name] = values
    return tasks


def work_of(tasks: Records, segments: int) -> Work:
    """The tasks, counted by street."""
    side, segment = tasks["kind"] == Sweep.SIDE, tasks["segment"]
    return Work(
        sides=np.bincount(tasks["arc"][side], minlength=2 * segments),
        free=np.bincount(segment[~side], minlength=segments),
        ordered=np.bincount(segment[tasks["kind"] == Sweep.MIDDLE], minlength=segments) > 0,
    )


def earlier_equals(keys: Ints) -> Ints:
    """For each key: how often it has come before."""
    order = np.argsort(keys, kind="stable")
    count = np.empty_like(order)
    count[order] = np.arange(len(order)) - np.searchsorted(keys[order], keys[order])
    return count


def stops(tasks: Ints, states: Ints) -> Records:
    """A route with no refills."""
    route = np.zeros(len(tasks), STOP)
    route["task"], route["state"] = tasks, states
    return route
