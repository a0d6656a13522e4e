"""The command's help, and the release's number."""

import pytest

import gapmend
from gapmend._cli import build_parser


def printed(capsys, *words):
    with pytest.raises(SystemExit):
        build_parser().parse_args(words)
    return capsys.readouterr().out


def test_help_leads_with_the_usual_flags_and_fill_only_takes_the_receivers(capsys):
    text = printed(capsys, "generate", "--help")
    assert text.index("  --precision") < text.index("  --packet-size") < text.index("  --order")
    assert "--latency" not in printed(capsys, "fill", "--help")
    assert build_parser().parse_args(["fill", "a", "-ob", "--latency=2"]).latency == 2


def test_generated_files_name_the_release(capsys, tmp_path):
    release = printed(capsys, "--version").strip()
    assert release == f"gapmend {gapmend.__version__}"
    paths = gapmend.generate(gapmend.Spec(2), tmp_path, package="cmake")
    assert [path.name for path in paths if release not in path.read_text()] == []
