"""Copies of the input files behind each opening, so that any stored day can be reproduced."""

import zlib

import sqlalchemy as sa

from monitor.store.tables import file_stamps, files


def save_file(connection: sa.Connection, sha256: str, content: bytes) -> None:
    if connection.scalar(sa.select(files.c.sha256).where(files.c.sha256 == sha256)) is None:
        connection.execute(files.insert(), {"sha256": sha256, "compressed": zlib.compress(content, 1)})


def read_file(connection: sa.Connection, sha256: str) -> bytes | None:
    compressed = connection.scalar(sa.select(files.c.compressed).where(files.c.sha256 == sha256))
    return None if compressed is None else zlib.decompress(compressed)


def read_stamps(connection: sa.Connection) -> dict[str, tuple[str, str]]:
    """By path, the size and times that a file last had, and its hash then. They save hashing old files on every run."""
    return {row.path: (row.stamp, row.sha256) for row in connection.execute(sa.select(file_stamps))}


def save_stamp(connection: sa.Connection, path: str, stamp: str, sha256: str) -> None:
    connection.execute(file_stamps.delete().where(file_stamps.c.path == path))
    connection.execute(file_stamps.insert(), {"path": path, "stamp": stamp, "sha256": sha256})
