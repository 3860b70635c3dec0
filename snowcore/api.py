"""Where each public name comes from. Import them from `snowcore` itself."""

from snowcore.area.file import load_area as load_area
from snowcore.area.load import load_network as load_network
from snowcore.gps import learn_times as learn_times
from snowcore.gps import match_log as match_log
from snowcore.gps import observe as observe
from snowcore.gps import read_log as read_log
from snowcore.planner import exact_plan as exact_plan
from snowcore.planner import make_plan as make_plan
from snowcore.planner import plan_storm as plan_storm
from snowcore.planner import replan as replan
from snowcore.planner import solve as solve
from snowcore.postman import postman_tour as postman_tour
from snowcore.problem.instances import Instance as Instance
from snowcore.problem.instances import Solution as Solution
from snowcore.problem.instances import read_instance as read_instance
from snowcore.problem.times import TaskTimes as TaskTimes
from snowcore.report import summary_lines as summary_lines
from snowcore.report import write_outputs as write_outputs
from snowcore.report.graphs import street_graph as street_graph
from snowcore.report.graphs import task_graph as task_graph
from snowcore.report.graphs import write_graphs as write_graphs
from snowcore.schemas.area import Area as Area
from snowcore.schemas.errors import InputError as InputError
from snowcore.schemas.plan import Plan as Plan
from snowcore.schemas.progress import Progress as Progress
from snowcore.schemas.snowfall import Snowfall as Snowfall
from snowcore.search.options import Search as Search
from snowcore.snow.file import read_snowfall as read_snowfall
from snowcore.streets.build import build_network as build_network
from snowcore.streets.network import Network as Network
from snowcore.streets.sources import read_map as read_map
from snowcore.studies.sizing import size_fleet as size_fleet
from snowcore.timetable.clock import progress_by_clock as progress_by_clock
from snowcore.verify import Fault as Fault
from snowcore.verify import load_plan as load_plan
from snowcore.verify import verify

check_plan = verify  # `snowcore.verify` is the package
