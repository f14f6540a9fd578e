"""What the jobs would otherwise each spend a second or two importing."""

from importlib import import_module

for name in (
    "alembic.command",
    "holidays.financial",
    "jobs.assets",
    "jobs.cli.assets",
    "jobs.cli.curves",
    "jobs.cli.run",
    "jobs.cli.value",
    "jobs.models.function_model",
    "jobs.outputs.report",
    "jobs.analysis.trades",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_svg",
    "monitor.alerts.chart",
    "monitor.inputs.curves.reader",
    "psycopg",
    "pytest",
    "rich.table",
    "scipy.optimize",
    "scipy.stats",
    "tests.jobs.resilience.processes",
):
    import_module(name)
