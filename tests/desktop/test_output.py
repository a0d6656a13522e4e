"""Nothing on disk is lost, and nothing is left behind."""

import errno
import io
import os
import signal
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

from gapmend._cli import main
from gapmend._desktop.mending.writers import AudioWriter
from gapmend._files import progress

HOLED, WHOLE = "x\n5\nNA\n5\n", "x\n5\n5\n5\n"


@pytest.fixture
def source(tmp_path):
    (tmp_path / "in.csv").write_text(HOLED)
    return tmp_path / "in.csv"


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_the_input_is_never_the_output(refusal, source, tmp_path):
    (tmp_path / "link.csv").symlink_to(source)
    for target in source, tmp_path / "link.csv":
        assert "is also an input" in refusal(source, target=target)


def test_an_earlier_file_is_kept_and_running_again_adds_nothing(fill, source, tmp_path):
    target = tmp_path / "out.csv"
    for earlier in "first", "second":
        target.write_text(earlier)
        assert "is kept as" in fill(source, target)
    assert "is kept as" not in fill(source, target)
    kept = {"out.csv.1.bak": "first", "out.csv.2.bak": "second"}
    assert contents(tmp_path) == {"in.csv": HOLED, "out.csv": WHOLE, **kept}


def test_bad_places(refusal, source, tmp_path):
    assert "end its name with .csv" in refusal(source, target=tmp_path / "out.wav")
    assert "not a regular file" in refusal(source, target=tmp_path)
    assert "No such file" in refusal(tmp_path / "absent.csv")


def test_an_interruption_leaves_everything_as_it_was(cli, source, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("gapmend._desktop.mending.rewrite.Rewriter.write", interrupt)
    (tmp_path / "out.csv").write_text("mine")
    assert cli("fill", source, "-o", tmp_path / "out.csv", "--order", 2)[0] == 130
    assert contents(tmp_path) == {"in.csv": HOLED, "out.csv": "mine"}


def test_long_work_shows_progress_on_standard_error(cli, source, tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    source.write_text("x,y\n5,6\n,\n5,6\n")
    _, out, err = cli("fill", source, "-o", tmp_path / "out.csv", "--order", 2)
    assert err == "filling: 50%\n"
    assert "%" not in out


def test_a_dry_run_gives_the_summary_and_writes_nothing(cli, fill, source, tmp_path):
    dry = fill(source, tmp_path / "new" / "out.csv", "--dry-run", "--mark")
    assert cli("fill", source, "--dry-run", "--order", 2)[1] == dry
    assert cli("fill", source)[0] == 2
    assert contents(tmp_path) == {"in.csv": HOLED}
    assert fill(source, tmp_path / "out.csv").splitlines()[:-1] == dry.splitlines()[:-1]


@pytest.mark.parametrize(
    ("place", "named"),
    [
        ("gapmend._desktop.mending.rewrite.Rewriter.write", "out.csv"),
        ("numpy.ascontiguousarray", "TMPDIR"),
    ],
)
def test_a_full_disk_names_the_file(refusal, source, tmp_path, monkeypatch, place, named):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(place, full)
    message = refusal(source, target=tmp_path / "out.csv")
    assert "No space left" in message
    assert named in message


@pytest.mark.parametrize("suffix", ["wav", "aiff", "flac"])
def test_audio_that_does_not_fit_names_the_file(refusal, tmp_path, monkeypatch, suffix):
    resource = pytest.importorskip("resource")
    write, limits = AudioWriter.write, resource.getrlimit(resource.RLIMIT_FSIZE)

    def cramped(*arguments):
        resource.setrlimit(resource.RLIMIT_FSIZE, (2500, limits[1]))
        try:
            write(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    monkeypatch.setattr(AudioWriter, "write", cramped)
    noise = np.random.default_rng(0).uniform(-1, 1, 2000)
    soundfile.write(tmp_path / "in.wav", np.r_[noise, 0], 8000)
    target = tmp_path / f"out.{suffix}"
    assert f"cannot write {target}" in refusal(tmp_path / "in.wav", "--missing", 0, target=target)


@pytest.fixture
def windows(monkeypatch):
    """Files that are read-only, or in the list that this gives, cannot be replaced or deleted."""
    held, replace, unlink = [], Path.replace, Path.unlink

    def check(path):
        if path.exists() and (path in held or not path.stat().st_mode & stat.S_IWRITE):
            raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", lambda old, new: check(new) or replace(old, new))
    monkeypatch.setattr(Path, "unlink", lambda path: check(path) or unlink(path))
    monkeypatch.setattr("gapmend._atomic.time.sleep", lambda _: held and held.pop())
    return held


def test_an_output_that_cannot_be_replaced(fill, refusal, source, tmp_path, windows):
    target = tmp_path / "out.csv"
    target.write_text("mine")
    target.chmod(0o444)
    assert "out.csv, which is read-only" in refusal(source, target=target)
    target.chmod(0o644)
    windows += [target] * 99
    assert "open in another program" in refusal(source, target=target)
    del windows[2:]  # it is let go in a moment
    fill(source, target)
    assert contents(tmp_path) == {"in.csv": HOLED, "out.csv": WHOLE, "out.csv.1.bak": "mine"}


def test_a_name_that_the_console_cannot_show(source, tmp_path, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    assert main(["fill", str(source), "-o", str(tmp_path / "表.csv"), "--order", "2"]) == 0
    assert b"\\u8868.csv" in console.buffer.getvalue()


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_being_told_to_stop_leaves_no_drafts(source, tmp_path, name):
    program = (
        "import signal, gapmend._cli as cli, gapmend._desktop.mending.rewrite as rewrite\n"
        f"signal.signal(signal.{name}, signal.SIG_DFL)\n"
        f"rewrite.Rewriter.write = lambda *_: signal.raise_signal(signal.{name})\n"
        "cli.script()"
    )
    words = [sys.executable, "-c", program, "fill", source, "-o", tmp_path / "out.csv", "--order=2"]
    done = subprocess.run(words, env={**os.environ, "TMPDIR": str(tmp_path)}, capture_output=True)
    assert (done.returncode, done.stderr) == (128 + getattr(signal, name), b"")
    assert contents(tmp_path) == {"in.csv": HOLED}
