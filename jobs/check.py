"""Reads the settings and every input as a run would, stores nothing, and gathers all that is wrong."""

import datetime as dt
import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from jobs.drivers import DriverBook
from jobs.input_files import MONTH, InputFinder
from jobs.models.contract import ModelInputs
from jobs.months import file_month
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.calendar import month_end, month_of
from monitor.errors import AlmwatchError, InputError, Problem
from monitor.liability import Market
from valuation.errors import ValuationError

