from concurrent.futures import ThreadPoolExecutor

from snowcore.schemas.event import Event, Order
from snowcore.storage.events import add_event, begin_event, end_event, get_event, unfinished_events
from snowcore.storage.orders import add_orders, latest_orders, standing_orders
from tests.storage.history import begun


def test_a_repeated_id_changes_nothing_and_gives_no_orders(database):
    assert add_event(database, Event(id="a", area="Testville", snow_cm=3))
    again = Event(id="a", area="Testville", snow_cm=9)
    assert not add_event(database, again, [Order(verb="down", subject="truck-1")])
    assert get_event(database, "a").snow_cm == 3
    assert latest_orders(database, "Testville") == []


def test_of_many_threads_with_one_id_one_adds_it(database):
    with ThreadPoolExecutor(6) as pool:
        added = pool.map(lambda n: add_event(database, Event(id=str(n % 2), area="A")), range(6))
    assert sum(added) == 2


def test_an_event_ends_once_and_forgets_its_reply_address(database):
    begun(database, "killed")
    begun(database, "ended", reply_to="http://127.0.0.1/reply")
    assert end_event(database, "ended", "failed", "no map")
    assert not end_event(database, "ended", "skipped", "too late")
    assert begin_event(database, "ended") is None
    ended = get_event(database, "ended")
    assert (ended.status, ended.message, ended.reply_to) == ("failed", "no map", None)
    assert [event.id for event in unfinished_events(database)] == ["killed"]
    assert begin_event(database, "killed").attempts == 2


def test_an_order_stands_until_its_own_opposite(database):
    words = ["close Elm", "first Elm", "down truck-1", "open ELM", "down truck-2", "up truck-1"]
    orders = [Order(verb=verb, subject=name) for verb, name in map(str.split, words)]
    add_orders(database, "Testville", orders)
    add_orders(database, "Elsewhere", [Order(verb="up", subject="truck-2")])
    standing = [(order.verb, order.subject) for order in standing_orders(database, "Testville")]
    assert standing == [("first", "Elm"), ("down", "truck-2")]
