import os

import pytest

from descalce.settings.files import write_whole


def test_a_write_that_fails_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("No space left on device")

    target = write_whole(tmp_path / "new" / "folder" / "file", b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_whole(target, b"new")
    assert {path.name: path.read_bytes() for path in target.parent.iterdir()} == {"file": b"old"}
