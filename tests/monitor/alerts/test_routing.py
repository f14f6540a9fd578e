import datetime as dt

from jobs.settings.mail import Recipient
from monitor.alerts.policy import Alert, Step
from monitor.alerts.routing import route
from monitor.limits import Reading

DAY = dt.date(2024, 3, 1)
GAP = Reading("duration_gap", 1.2, 0.5, 1.0)


def step(number, state, level, block="annuity", reading=GAP):
    alert = Alert(block, "name", "", level, "", reading, DAY, DAY, DAY, id=number)
    return Step(number, alert, DAY, state, level, "", reading, dt.datetime.now(dt.UTC))


def person(name, **wishes):
    return Recipient(address=f"{name}@example.com", **wishes)


def told(steps, operations=(), **by_block):
    routed = route(steps, operations, by_block)
    return {address.partition("@")[0]: [step.id for step in its] for address, its in routed.items()}


def test_recipients_get_their_own_blocks_at_their_own_levels():
    steps = [step(1, "opened", "warning"), step(2, "escalated", "breach"), step(3, "opened", "warning", "ltc")]
    annuity = [person("desk"), person("head", level="breach"), person("board", level="none")]
    ltc = [person("desk"), person("care"), person("head", level="breach")]
    assert told(steps, [person("ops")], annuity=annuity, ltc=ltc) == {"desk": [1, 2, 3], "head": [2], "care": [3]}


def test_conditions_go_to_operations_and_a_blocks_own_to_the_block_too():
    steps = [step(1, "opened", "warning", None, None), step(2, "opened", "warning", reading=None)]
    assert told(steps, [person("ops")], annuity=[person("desk")]) == {"ops": [1, 2], "desk": [2]}


def test_where_one_list_is_empty_the_other_stands_in():
    steps = [step(1, "opened", "warning", None, None), step(2, "opened", "warning")]
    assert told(steps, [person("board", level="none")], annuity=[person("desk")]) == {"desk": [1, 2]}
    assert told(steps, [person("ops")], annuity=[]) == {"ops": [1, 2]}


def test_good_news_goes_with_bad_and_alone_only_to_those_who_ask():
    annuity = [person("desk"), person("keen", all_clear=True), person("head", level="breach", all_clear=True)]
    assert told([step(1, "resolved", "breach")], annuity=annuity) == {"keen": [1], "head": [1]}
    assert told([step(1, "eased", "warning")], annuity=annuity) == {"head": [1]}
    assert told([step(1, "acknowledged", "breach")], annuity=annuity) == {}
    both = [step(1, "resolved", "warning"), step(2, "opened", "warning")]
    assert told(both, annuity=annuity) == {"desk": [1, 2], "keen": [1, 2]}
