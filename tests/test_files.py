import errno
import os

import pytest

from tests.conftest import posix_only
from workbench import InputError
from workbench.files import replacing


def write(path, text, then=None):
    with replacing(path) as scratch:
        scratch.write_text(text)
        if then:
            raise then


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, failure):
    (path := tmp_path / "r.nc").write_text("old")
    with pytest.raises(type(failure)):
        write(path, "half", then=failure)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    assert getattr(failure, "filename", str(path)) == str(path)


@posix_only
def test_a_link_and_the_permissions_are_kept(tmp_path):
    (real := tmp_path / "real").touch(mode=0o600)
    (link := tmp_path / "link").symlink_to(real)
    write(link, "new")
    assert link.is_symlink() and real.read_text() == "new" and real.stat().st_mode & 0o777 == 0o600


@posix_only
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(InputError, match="not an ordinary file"):
        write(pipe, "new")
    assert pipe.is_fifo()


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    write("~/r.nc", "new")
    assert (tmp_path / "r.nc").read_text() == "new"
