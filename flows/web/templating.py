"""The templates of pages that need no scripts."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from snowcore.flows.dispatch.status import clock, depth

TEMPLATES = Environment(
    loader=PackageLoader("snowcore.flows.web"), autoescape=True, undefined=StrictUndefined
)
TEMPLATES.filters.update(clock=clock, depth=depth)
