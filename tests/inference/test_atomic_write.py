"""Drafts, and the scratch folders that hold them."""

import os
import stat

import pytest

from inference import InputError, scratch
from inference.atomic_write import drafted, drafted_private, write_whole


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "summary.json"
    path.write_text("old")

    def interrupted():
        with drafted(path) as draft:
            draft.write_text("ha")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_is_replaced_keeps_its_permissions_and_its_links(tmp_path):
    path = tmp_path / "summary.json"
    path.touch(mode=0o600)
    link = tmp_path / "link"
    link.symlink_to(path)
    write_whole(link, "new")
    assert link.is_symlink()
    assert path.read_text() == "new"
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_what_is_no_ordinary_file_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with drafted(tmp_path / "pipe") as draft:
        assert draft == tmp_path / "pipe"
    assert (tmp_path / "pipe").is_fifo()


def test_an_error_names_the_file_and_not_its_draft(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        write_whole(tmp_path / "missing" / "a.json", "")
    assert caught.value.filename == str(tmp_path / "missing" / "a.json")


def test_a_private_file_does_not_replace_one_that_came_meanwhile(tmp_path):
    path = tmp_path / "saved"
    with pytest.raises(InputError, match="exists already"), drafted_private(path):
        path.write_text("another's")
    assert path.read_text() == "another's"


def test_a_sweep_takes_what_was_left_and_spares_what_is_in_use_or_linked_to(tmp_path):
    left = tmp_path / f"{scratch.PREFIX}left"
    left.mkdir()
    (left / "backup.db").touch()
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (tmp_path / f"{scratch.PREFIX}link").symlink_to(elsewhere)
    with scratch.scratch_folder(tmp_path) as in_use:
        assert not left.exists()
        scratch.sweep(tmp_path)
        assert in_use.exists()
    assert not in_use.exists()
    assert elsewhere.exists()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_file_that_is_written_again_keeps_its_owner(tmp_path):
    path = tmp_path / "summary.json"
    path.write_text("old")
    os.chown(path, 1234, 1234)
    write_whole(path, "new")
    assert path.stat().st_uid == 1234
