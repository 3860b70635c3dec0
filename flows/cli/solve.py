"""`snowcore solve`: a published arc routing instance."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from snowcore.flows.cli.options import (
    IntegerBoundOption,
    IterationsOption,
    SecondsOption,
    SeedOption,
    StartOption,
    StopWhenWorseOption,
    search_from,
)

if TYPE_CHECKING:
    from snowcore.problem.instances import Solution


class Method(StrEnum):
    """The planner's engine, the exact model, or one of the postman's."""

    ENGINE = "engine"
    EXACT = "exact"
    BEST = "best"
    AUTO = "auto"
    CE0 = "ce0"
    CE1 = "ce1"
    CE2 = "ce2"
    ECE = "ece"
    CHINESE = "chinese"


def solve(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A rural postman, CARP or mixed CARP file.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
    seconds: SecondsOption = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    method: Annotated[
        Method,
        typer.Option(
            case_sensitive=False,
            help="exact is for tiny files. The others are Holmberg's, for one undirected tour: "
            "best runs all four heuristics, and auto ce0 and the one that suits the file.",
        ),
    ] = Method.ENGINE,
    start: StartOption = "auto",
    integer_bound: IntegerBoundOption = False,
    stop_when_worse: StopWhenWorseOption = False,
) -> None:
    """Solve a benchmark instance. The cost is recomputed from the routes."""
    from dataclasses import replace

    from snowcore.problem.instances import cost_of, read_instance

    instance = read_instance(file)
    if method == Method.ENGINE:
        from snowcore import planner

        search = search_from(
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            start=start,
            integer_bound=integer_bound,
            stop_when_worse=stop_when_worse,
        )
        solution = planner.solve(instance, search)
    elif method == Method.EXACT:
        from snowcore.exact.model import solve_exactly

        solution = solve_exactly(instance, seconds=seconds)
    else:
        from snowcore.postman import postman_tour

        solution = postman_tour(instance, method.value, seed=seed)
    solution = replace(solution, cost=cost_of(instance, solution.routes))
    for note in solution.notes:
        typer.echo(note, err=True)
    typer.echo(_as_json(solution) if as_json else _as_text(solution))


def _as_json(solution: "Solution") -> str:
    routes = [[[int(a), int(b)] for a, b in trip] for trip in solution.routes if trip]
    bound = {} if solution.lower_bound is None else {"lower_bound": int(solution.lower_bound)}
    return json.dumps({"cost": solution.cost, **bound, "routes": routes})


def _as_text(solution: "Solution") -> str:
    trips, bound = [trip for trip in solution.routes if trip], solution.lower_bound
    lines = [
        f"Trip {number}: {' '.join(f'({a}, {b})' for a, b in trip)}"
        for number, trip in enumerate(trips, start=1)
    ]
    proof = ""
    if bound == solution.cost:
        proof = ", which is optimal"
    elif bound:
        proof = f", at most {solution.cost / bound - 1:.2%} above the optimum"
    return "\n".join([*lines, f"Cost: {solution.cost:,}{proof}"])
