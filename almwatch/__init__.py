"""The public Python API of almwatch."""

from monitor.version import VERSION as __version__

__all__ = ["__version__"]
