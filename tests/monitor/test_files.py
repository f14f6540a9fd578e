from pathlib import Path

import pytest

from monitor.files import write_atomically


def test_a_path_with_no_name_fails_like_any_folder_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(OSError, match=r"'\.'"):
        write_atomically(Path(), "text")
    assert not list(tmp_path.iterdir())
