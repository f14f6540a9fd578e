"""almwatch's public Python API. The other packages are internal, and may change in any release."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from monitor.version import VERSION as __version__

if TYPE_CHECKING:
    from almwatch._frames import read_curves, results, run
    from monitor.errors import AlmwatchError, InputError
    from proxies.errors import ProxyError
    from proxies.estimator import ProxyRegressor
    from proxies.proxy import Proxy

__all__ = [
    "AlmwatchError",
    "InputError",
    "Proxy",
    "ProxyError",
    "ProxyRegressor",
    "__version__",
    "read_curves",
    "results",
    "run",
]

# Each name is imported on first use, so that `python -m almwatch` does not pay for scikit-learn or pandas.
_HOMES = {
    "AlmwatchError": "monitor.errors",
    "InputError": "monitor.errors",
    "Proxy": "proxies.proxy",
    "ProxyError": "proxies.errors",
    "ProxyRegressor": "proxies.estimator",
    "read_curves": "almwatch._frames",
    "results": "almwatch._frames",
    "run": "almwatch._frames",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'almwatch' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
