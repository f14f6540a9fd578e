"""The header of every stored document."""

from typing import Any

from proxies.errors import ProxyError


def check_format(document: Any, name: str, version: int) -> None:
    """Refuse a document of another format, or of a later version than this program knows."""
    if not isinstance(document, dict) or document.get("format") != name or type(document.get("version")) is not int:
        raise ProxyError(f'This is not a document of the format "{name}".')
    if document["version"] > version:
        raise ProxyError(
            f'This "{name}" document has version {document["version"]}, and only versions up to {version} can be read; '
            "upgrade almwatch."
        )
