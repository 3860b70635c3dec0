from snowcore.flows.common.settings import Settings
from snowcore.flows.service.unannounced import marked_until_announced, unannounced_outcomes
from snowcore.schemas.event import Event
from snowcore.schemas.plan import Plan, Summary
from snowcore.storage.events import add_event, get_event
from snowcore.storage.plans import store_plan

SETTINGS = Settings(public_url="https://snow.example")


def test_a_plan_is_told_again_only_if_its_run_never_ended(home):
    """Inside the block is what a kill would leave. An unfinished event will tell of itself."""
    add_event(home.database, Event(id="storm", area="Testville"))
    event = get_event(home.database, "storm")
    with marked_until_announced(home, event):
        assert unannounced_outcomes(home, SETTINGS) == []
    with marked_until_announced(home, event):
        plan = Plan(summary=Summary(makespan_s=1, total_s=1), routes=[])
        store_plan(home.database, event, plan, link="abc", inputs={})
        (text,) = unannounced_outcomes(home, SETTINGS)
        assert text.endswith("https://snow.example/reports/abc/report.html")
        assert unannounced_outcomes(home, SETTINGS) == []
    with marked_until_announced(home, event):
        pass
    assert unannounced_outcomes(home, SETTINGS) == []
