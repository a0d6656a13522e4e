"""The manual's commands and snippets run, and its links lead somewhere."""

import importlib.util
import re
import shlex
import subprocess

import pytest
import soundfile

from gapmend._signals import synthetic
from support import ROOT, lose, needs_tools

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIAL = ROOT / "docs" / "how-to" / "prototype.md"  # test_tutorial.py runs it, in a copy
EXTRAS = {"--target": "ziglang", "--plot": "matplotlib"}


def each_page(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the files that the manual speaks of."""
    monkeypatch.chdir(tmp_path)
    signal = synthetic(2000)
    soundfile.write("recording.wav", signal, 8000)
    rows = (f"{n},{value:.3f}\n" for n, value in enumerate(lose(signal[:300], 0.1)))
    (tmp_path / "log.csv").write_text("seq,level\n" + "".join(rows))
    arrivals = (f"{n},{max(n, 45 * (n > 40)) / 100}\n" for n in range(80) if n != 20)
    (tmp_path / "link.csv").write_text("sequence,time_s\n" + "".join(arrivals))
    return tmp_path


@each_page(PAGES)
def test_links(page):
    def leads_somewhere(path, anchor):
        target = page.parent / path if path else page
        if not (anchor and target.exists()):
            return target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
        return anchor in (re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings)

    links = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(*link)] == []


@each_page([page for page in PAGES if page != TUTORIAL])
def test_commands_and_python(page, desk, cli, quick_builds):
    names = {}
    for language, code in blocks(page):
        if language == "python":
            exec(code, names)
        for line in code.replace("\\\n", "").splitlines() if language == "sh" else ():
            words = shlex.split(line, comments=True)
            able = all(importlib.util.find_spec(EXTRAS[word]) for word in words if word in EXTRAS)
            if words[:1] == ["gapmend"] and able:
                status, _, error = cli(*words[1:])
                assert status == 0, (line, error)


def cells(page):
    """Each cell of the page's tables, by the labels of its row and its column."""
    for table in re.findall(r"(?:^\|.*\n)+", page.read_text(encoding="utf-8"), re.M):
        head, _, *rows = ([x.strip() for x in line.split("|")[1:-1]] for line in table.splitlines())
        for row in rows:
            yield from (((row[0], x), cell) for x, cell in zip(head[1:], row[1:], strict=False))


def test_the_readmes_figures_are_those_measured():
    pages = sorted((ROOT / "docs" / "measurements").glob("*.md"))
    readme, costs = dict(cells(PAGES[0])), dict(cells(ROOT / "docs/measurements/cost.md"))
    quoted = {key: x for key, x in readme.items() if re.search("[Cc]ycles|MHz|bytes", key[1])}
    assert len(quoted) >= 12
    assert quoted == {key: costs.get(key) for key in quoted}

    def decimals(text):
        return set(re.findall(r"\d+\.\d+", text))

    measured = [decimals(page.read_text(encoding="utf-8")) for page in pages]
    assert [x for x in readme.values() if not any(decimals(x) <= each for each in measured)] == []


DRIVER = """
int main(void)
{
    start();
    for (int n = 0; n < 40; n++) {
        int16_t block[32];
        for (int i = 0; i < 32; i++) block[i] = n == 39 ? 0 : i % 8 * 100;
        on_packet(n == 39 ? NULL : block, block, 32);
        if (n == 39 && (block[31] < 680 || block[31] > 700)) return 1;
    }
    return 0;
}
"""


@needs_tools("cc")
def test_the_readmes_c(desk, cli):
    (code,) = (code for language, code in blocks(PAGES[0]) if language == "c")
    cli("generate", "--preset", "speech-8k", "--name", "voice", "-o", ".")
    assert "The state is 2632 bytes" in (desk / "voice.h").read_text()
    assert "2,632 bytes" in code
    (desk / "main.c").write_text(code + DRIVER)
    subprocess.run(["cc", "-Wall", "-Werror", "main.c", "voice.c", "-o", "main"], check=True)
    assert subprocess.run(["./main"]).returncode == 0
