"""Writing files so that a reader never sees half of one."""

import hashlib
import os
import re
import uuid
from pathlib import Path


def write_atomically(path: Path, content: bytes | str) -> Path:
    """Replace `path` whole or not at all, making its folder if need be. Returns the absolute path."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)
    return path.resolve()


def safe_name(text: str) -> str:
    """A file name that stands for a user's text. Different texts get different names, even where case is ignored."""
    plain = re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:48]
    if plain and plain == text:
        return plain
    return f"{plain or 'x'}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
