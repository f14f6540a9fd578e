"""A cheap workspace of fixed cash flows with a clock that the test moves, for the tests of unattended running."""

import datetime as dt
import email
import email.policy
import json
from zoneinfo import ZoneInfo

from jobs.curves import import_curves
from jobs.operations.unattended import wake
from jobs.workspace import open_workspace
from tests.support.cli import almwatch

NEW_YORK = ZoneInfo("America/New_York")
DESK, HEAD, OPS, RISK = (f"{name}@example.com" for name in ("desk", "head", "ops", "risk"))
OPENING = {"1y": 0.03, "2y": 0.031, "3y": 0.032, "4y": 0.033, "5y": 0.034, "7y": 0.035, "10y": 0.036, "30y": 0.038}
WARNING, BREACH = 30, 70  # parallel shifts, in bp, that take the duration gap past each level

_SETTINGS = """\
notice = "Invented figures."
recipients = ["{OPS}", {{ address = "{RISK}", level = "none", report = true }}]

[schedule]
settle_seconds = 0
{schedule}
[mail]
retry_seconds = [0, 0]
{mail}
[[blocks]]
name = {block}
start = {start}
recipients = ["{DESK}", {{ address = "{HEAD}", level = "breach" }}]
liabilities = {{ kind = "cashflows", cashflows = "flows.csv", valuation = {{ kind = "frozen-spot" }} }}
limits = {{ duration_gap = {{ warning = 0.4, breach = 1.0 }} }}
"""


def shifted(bp):
    return {tenor: round(rate + bp / 1e4, 6) for tenor, rate in OPENING.items()}


def curve_csv(curves):
    """A wide file, from quotes by date."""
    rows = [f"{date},{','.join(f'{100 * rate:.2f}' for rate in rates.values())}\n" for date, rates in curves.items()]
    return f"date,{','.join(f'{tenor} (%)' for tenor in OPENING)}\n{''.join(rows)}"


class Office:
    def __init__(self, root, start="2024-02-29", block="plan", server=None, schedule="", opening=OPENING):
        self.root, self.inbox = root, root / "inbox"
        self.inbox.mkdir(parents=True)
        mail = f'url = "{server.url}"\n' if server else ""
        people = {"DESK": DESK, "HEAD": HEAD, "OPS": OPS, "RISK": RISK}
        settings = _SETTINGS.format(start=start, block=json.dumps(block), mail=mail, schedule=schedule, **people)
        (root / "almwatch.toml").write_text(settings)
        (root / "flows.csv").write_text("time,amount\n" + "".join(f"{year},10000000\n" for year in range(1, 31)))
        self.set_clock(f"{start} 18:00")
        if opening:
            with self.open() as workspace:
                import_curves(workspace, {dt.date.fromisoformat(start): opening}, "test")

    def set_clock(self, local_time):
        self.now = dt.datetime.fromisoformat(local_time).replace(tzinfo=NEW_YORK).astimezone(dt.UTC)

    def open(self):
        return open_workspace(self.root, lambda: self.now)

    def edit(self, old, new):
        path = self.root / "almwatch.toml"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def store(self, shifts):
        """Curves that are the opening one shifted by these basis points, by ISO date."""
        with self.open() as workspace:
            import_curves(workspace, {dt.date.fromisoformat(day): shifted(bp) for day, bp in shifts.items()}, "test")

    def drop(self, name, shifts):
        (self.inbox / name).write_text(curve_csv({day: shifted(bp) for day, bp in shifts.items()}))

    def wake(self, local_time=None, **arguments):
        if local_time:
            self.set_clock(local_time)
        with self.open() as workspace:
            return wake(workspace, **arguments)

    def cli(self, *arguments, expect=0):
        return almwatch("-C", self.root, *arguments, expect=expect)

    def alerts(self, *fields):
        return [tuple(row[field] for field in fields) for row in self.cli("alerts", "list", "--json").json["alerts"]]

    def stored_days(self):
        return [day["date"] for day in self.cli("results", "--json").json["days"]]

    def files_to(self, address):
        paths = sorted((self.root / "outbox").glob("*.eml"))
        messages = [email.message_from_bytes(path.read_bytes(), policy=email.policy.default) for path in paths]
        return [message for message in messages if message["To"] == address]
