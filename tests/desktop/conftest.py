import pytest

#: A small spec on the reference engine: quick, and the same on every machine.
QUICK = ("--order", 4, "--delay", 3, "--precision", "float64", "--engine", "reference")


@pytest.fixture
def fill(cli):
    """Runs `gapmend fill`, which must succeed, and gives its summary."""

    def run(source, target, *flags):
        status, out, err = cli("fill", source, "-o", target, *QUICK, *flags)
        assert status == 0, err
        return out

    return run


@pytest.fixture
def fill_text(fill, tmp_path):
    """Fills a table given as text or bytes, and gives the same kind back, with the summary."""

    def run(table, *flags):
        source, target = tmp_path / "in.csv", tmp_path / "out.csv"
        source.write_bytes(table if isinstance(table, bytes) else table.encode())
        summary = fill(source, target, *flags)
        result = target.read_bytes()
        return result if isinstance(table, bytes) else result.decode(), summary

    return run


@pytest.fixture
def refusal(cli, tmp_path):
    """Fills a file, or a table given as text. That must fail cleanly; gives the message."""

    def run(source, *flags, target=None):
        if isinstance(source, str | bytes):
            content, source = source, tmp_path / "refused.csv"
            source.write_bytes(content if isinstance(content, bytes) else content.encode())
        before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
        target = target or tmp_path / f"never{source.suffix}"
        status, out, err = cli("fill", source, "-o", target, *QUICK, *flags)
        assert (status, out, err.count("\n")) == (2, "", 1)
        assert before == {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
        return err

    return run
