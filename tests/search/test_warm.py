"""A search's seconds are never spent on compiling."""

import subprocess
import sys
from pathlib import Path

_SCRIPT = """
import sys
from numba.extending import is_jitted
from snowcore import Search, make_plan
from snowcore.search.warm import warm_up
from tests.scenarios import scenario

def compiled():
    ours = [module for name, module in list(sys.modules.items()) if "snowcore" in name]
    found = [f for module in ours for f in vars(module).values()]
    return {(f.__name__, str(s)) for f in found if is_jitted(f) for s in f.signatures}

networks = [town.network(**keys) for town, keys in map(scenario, range(12))]
warm_up()
before = compiled()
for network in networks:
    make_plan(network, Search(iterations=50))
print(sorted(compiled() - before))
"""


def test_no_kernel_is_left_for_the_search_to_compile():
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-c", _SCRIPT], cwd=root, capture_output=True, text=True)
    assert run.stdout.strip() == "[]", run.stderr
