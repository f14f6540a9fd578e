from tests.jobs.resilience.contents import stored_rows
from tests.jobs.resilience.processes import CONTEXT, Job, command, unattended
from tests.support.office import BREACH, DESK, HEAD, WARNING, Office

SHIFTS = {"2024-02-29": 0, "2024-03-01": WARNING, "2024-03-04": BREACH, "2024-03-05": BREACH + 1}


def four_at_once(work):
    together = CONTEXT.Barrier(4)
    ended = [job.wait() for job in [Job(work, together.wait) for _ in range(4)]]
    assert [each.code for each in ended] == [0] * 4, [each.err for each in ended]
    return ended


def assert_all_was_done_once(office, server):
    rows = stored_rows(office)
    assert [str(day["date"]) for day in rows["days"]] == list(SHIFTS)[1:]
    assert (len(rows["curves"]), len(rows["openings"])) == (len(SHIFTS), 1)
    assert [step["state"] for step in rows["alert_steps"]] == ["opened", "escalated"]
    assert sorted(message["To"] for message in server.messages) == [DESK, HEAD]


def test_four_runs_store_each_day_once_and_send_each_email_once(tmp_path, server, each_database):
    office = Office(tmp_path, server=server)
    office.store(SHIFTS)
    ended = four_at_once(command(office, "run", "--through", "2024-03-05", "--json"))
    assert sorted(len(each.json["stored"]) for each in ended) == [0, 0, 0, 3]
    assert_all_was_done_once(office, server)


def test_four_first_runs_create_one_database_and_take_the_inbox_once(tmp_path, server, each_database):
    office = Office(tmp_path, server=server, opening=None)
    office.drop("curves.csv", SHIFTS)
    office.set_clock("2024-03-05 18:00")
    four_at_once(unattended(office))
    assert [path.name for path in office.inbox.rglob("*.csv")] == ["curves.csv"]
    assert_all_was_done_once(office, server)
