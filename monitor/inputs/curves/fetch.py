"""Downloads daily curves from the US Treasury's XML feed, or from FRED's CSV files. Neither needs a key."""

import datetime as dt
import http.client
import re
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Sequence
from urllib.parse import urlencode, urlsplit

from monitor.errors import AlmwatchError, InputError, suggestion
from monitor.inputs import limits
from monitor.inputs.curves.reader import CurveHistory, read_downloads
from monitor.inputs.options import CurveReadOptions
from monitor.inputs.tables.text import Content
from monitor.inputs.tenor_names import find_tenor
from monitor.version import VERSION

BASE_URLS = {"treasury": "https://home.treasury.gov", "fred": "https://fred.stlouisfed.org"}
TREASURY_SERIES = ("DGS1MO", "DGS3MO", "DGS6MO", "DGS1", "DGS2", "DGS3", "DGS5", "DGS7", "DGS10", "DGS20", "DGS30")
"""FRED's ids for Treasury constant maturities."""

_TREASURY_FEED = "/resource-center/data-chart-center/interest-rates/pages/xml"
_FIRST_TREASURY_YEAR = 1990
_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_LONGEST_PAUSE = 60.0
_PUBLISHED = CurveReadOptions(date_order="mdy", decimal="point", units="percent")


class FetchError(AlmwatchError):
    """A download failed, or its reply holds no curves."""


class NoCurvesError(FetchError):
    """The publisher answered properly, but has no curve for these days, or none yet."""


class _PassingError(Exception):
    """A failure that may be gone at the next attempt."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


def fetch_curves(
    source: str,
    start: dt.date,
    end: dt.date,
    *,
    base_url: str | None = None,
    series: Sequence[str] | None = None,
    timeout: float = 60.0,
    retries: int = 3,
    sleep: Callable[[float], None] = time.sleep,
) -> CurveHistory:
    """The curves from `start` to `end`, both included. `base_url` stands in for the publisher's, as a mirror does.

    `timeout` is in seconds, for each attempt at each request. Retries wait 1, 2, 4, … seconds.
    """
    if source not in BASE_URLS:
        raise InputError(f'"{source}" is not one of {", ".join(BASE_URLS)}.{suggestion(source, BASE_URLS)}')
    if start > end:
        raise InputError(f"The first day, {start}, is after the last, {end}.")
    if not 0 < timeout < 86_400 or retries < 0:
        raise InputError("The time-out must be above zero and under a day, and the retries cannot be negative.")
    if series and source != "fred":
        raise InputError("Series ids are for FRED only.")
    base = _checked_base(base_url or BASE_URLS[source])
    paths = _treasury_paths(start, end) if source == "treasury" else _fred_paths(series or TREASURY_SERIES, start, end)
    replies = [Content(base + path, _download(base + path, timeout, retries, sleep)) for path in paths]
    history = _read([reply for reply in replies if not _has_no_rows(reply)])
    quotes = {day: rates for day, rates in history.quotes.items() if start <= day <= end}
    if not quotes:
        raise NoCurvesError(f"{base} has no curves from {start} to {end}.")
    return CurveHistory(quotes, history.warnings)


def _checked_base(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        is_sound = False
    if not is_sound or not re.fullmatch(r"[!-~]+", url) or "?" in url or "#" in url:
        raise InputError("The download address must be like https://host/path, with no password and no query.")
    return url.rstrip("/")


def _treasury_paths(start: dt.date, end: dt.date) -> list[str]:
    """One month if that is enough, and otherwise each year."""
    periods = [f"field_tdr_date_value={year}" for year in range(max(start.year, _FIRST_TREASURY_YEAR), end.year + 1)]
    if start.replace(day=1) == end.replace(day=1):
        periods = [f"field_tdr_date_value_month={start:%Y%m}"]
    return [f"{_TREASURY_FEED}?data=daily_treasury_yield_curve&{period}" for period in periods]


def _fred_paths(series: Sequence[str], start: dt.date, end: dt.date) -> list[str]:
    """A request for each series, since a request for several can be answered with an archive."""
    for name in series:
        if not find_tenor(name):
            raise InputError(f'No tenor can be told from the series id "{name}". Download it, and import the file.')
    return [f"/graph/fredgraph.csv?{urlencode({'id': name.upper(), 'cosd': start, 'coed': end})}" for name in series]


def _download(url: str, timeout: float, retries: int, sleep: Callable[[float], None]) -> bytes:
    attempts = 0
    while True:
        try:
            return _attempt(url, timeout)
        except _PassingError as error:
            attempts += 1
            if attempts > retries:
                raise FetchError(f"{url}: {error} ({attempts} attempt{'s' * (attempts > 1)}).") from None
            sleep(min(max(2.0 ** min(attempts - 1, 10), error.pause), _LONGEST_PAUSE))


def _attempt(url: str, timeout: float) -> bytes:
    request = urllib.request.Request(url, headers={"User-Agent": f"almwatch/{VERSION}"})
    deadline = time.monotonic() + timeout
    try:
        with urllib.request.urlopen(request, timeout=timeout) as reply:
            body = _body(url, reply, deadline)
    except urllib.error.HTTPError as error:
        error.close()
        cause = f"the server answered with status {error.code}"
        if error.code not in _PASSING_STATUSES:
            raise FetchError(f"{url}: {cause}.") from None
        pause = error.headers.get("Retry-After", "")
        raise _PassingError(cause, float(pause) if pause.isdecimal() else 0.0) from None
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        is_late = isinstance(reason, TimeoutError)
        raise _PassingError(f"no reply within {timeout:g} s" if is_late else f"the download failed: {reason}") from None
    if not body.strip():
        raise _PassingError("the reply is empty")
    if re.search(rb"<(?:!doctype html|html|body)\b", body[:2000], re.IGNORECASE):
        raise _PassingError("the reply is an HTML page, not data; the site may be down, or a proxy may be in the way")
    return body


def _body(url: str, reply: http.client.HTTPResponse, deadline: float) -> bytes:
    body = bytearray()
    while block := reply.read1(limits.MEGABYTE):
        body += block
        if len(body) > limits.CURVE_FILE_BYTES:
            raise FetchError(f"{url}: the reply is over the limit of {limits.CURVE_FILE_BYTES // limits.MEGABYTE} MB.")
        if time.monotonic() > deadline:
            raise TimeoutError
    if reply.length:
        raise _PassingError("the reply was cut short")
    return bytes(body)


def _has_no_rows(reply: Content) -> bool:
    """A feed with no entry, or a header alone: the proper answer for days that have no curve."""
    body = (reply.data or b"").strip()
    is_bare_feed = b"<feed" in body[:2000] and b"<entry" not in body and body.endswith(b">")
    return is_bare_feed or bool(re.fullmatch(rb"(?i)\W*(?:observation_)?date,[^\n]*", body))


def _read(replies: Sequence[Content]) -> CurveHistory:
    try:
        return read_downloads(replies, _PUBLISHED)
    except InputError as error:
        raise FetchError(f"The reply cannot be read as curves.\n{error}") from None
