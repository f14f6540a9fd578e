"""What an example block supplies to `init` and `demo`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Example:
    settings: str
    """The block's `[blocks.liabilities]` and `[blocks.limits]` tables, as commented TOML."""
    files: dict[str, str]
    """Each input file's text, by its path in the workspace."""
