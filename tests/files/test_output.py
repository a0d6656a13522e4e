"""Nothing on disk is lost, and nothing is left behind."""

import tempfile

import pytest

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
    monkeypatch.setattr("gapmend._files.table.rewrite.Rewriter.write", interrupt)
    (tmp_path / "out.csv").write_text("mine")
    assert cli("fill", source, "-o", tmp_path / "out.csv", "--order", 2)[0] == 130
    assert contents(tmp_path) == {"in.csv": HOLED, "out.csv": "mine"}


def test_long_work_shows_progress_on_standard_error(cli, source, tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    source.write_text("x,y\n5,6\n,\n5,6\n")
    _, out, err = cli("fill", source, "-o", tmp_path / "out.csv", "--order", 2)
    assert err == "filling: 50%\n"
    assert "%" not in out
