"""What `generate` writes, and what it leaves alone."""

import os
import subprocess
import sys

import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._codegen import inputs
from gapmend._codegen.render import library
from gapmend._methods import Part
from gapmend._spec import resolve
from support import ROOT

EXAMPLES = sorted((ROOT / "c_out").glob("*/*.toml"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != "main.c"}


def test_the_examples_are_fresh(tmp_path):
    assert len(EXAMPLES) == 5
    for stored in EXAMPLES:
        gapmend.generate(Spec.load(stored), tmp_path / stored.stem)
        assert contents(stored.parent) == contents(tmp_path / stored.stem), "run `make examples`"


def test_every_run_gives_the_same_bytes(tmp_path):
    for seed in "12":
        command = [sys.executable, "-m", "gapmend", "generate", "--selftest", "-o", seed]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    assert sorted(contents(tmp_path / "1")) == ["gapmend.c", "gapmend.h", "gapmend.toml"]


def test_it_replaces_its_own_files(tmp_path):
    gapmend.generate(Spec(), tmp_path)
    gapmend.generate(Spec(4), tmp_path)
    assert "#define GAPMEND_ORDER 4" in (tmp_path / "gapmend.h").read_text()
    assert Spec.load(tmp_path / "gapmend.toml") == Spec(4)


@pytest.mark.parametrize("name", ["gapmend.c", "gapmend.h", "gapmend.toml"])
def test_it_writes_nothing_if_a_file_is_not_its_own(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(GapmendError, match="not written by gapmend"):
        gapmend.generate(Spec(), tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_a_users_own_config_in_the_folder_is_kept(tmp_path, cli):
    config = tmp_path / "ecg.toml"
    config.write_text('name = "ecg"  # my notes\norder = 6\n')
    assert cli("generate", "--config", config, "-o", tmp_path)[0] == 0
    assert "my notes" in config.read_text()
    assert gapmend.verify(tmp_path).ok


def test_flags_override_a_preset_or_a_file(tmp_path, cli):
    cli(
        "generate",
        "--preset",
        "speech-8k-steady",
        "--crossfade",
        0,
        "--track-offset",
        "-o",
        tmp_path,
    )
    expected = Spec.preset("speech-8k-steady", crossfade=0, track_offset=True)
    assert Spec.load(tmp_path / "gapmend.toml") == expected
    cli(
        "generate", "--config", tmp_path / "gapmend.toml", "--coefficients=-0.5,0.2", "-o", tmp_path
    )
    assert Spec.load(tmp_path / "gapmend.toml").coefficients == (-0.5, 0.2)


@pytest.mark.parametrize(
    "words", [["--order", "0"], ["--order", "x"], ["--name", "int"], ["--config", "absent"], ["-x"]]
)
def test_bad_usage_is_one_line_and_status_2(tmp_path, cli, words):
    status, out, error = cli("generate", "-o", tmp_path / "out", *words)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert not (tmp_path / "out").exists()


def test_an_output_that_is_a_file(tmp_path, cli):
    (tmp_path / "file").write_text("mine")
    status, _, error = cli("generate", "-o", tmp_path / "file")
    assert status == 2
    assert "cannot write" in error
    assert contents(tmp_path) == {"file": b"mine"}


def test_an_input_with_two_sources_is_an_error(monkeypatch):
    """Else a part's value could silently stand for an option of the same name."""
    parts = inputs.sections(resolve(Spec()))
    for clash in (Part("level", holes={"order": 3}), Part("level", exports={"order": 3})):
        monkeypatch.setattr(inputs, "sections", lambda _, last=clash: [*parts, last])
        with pytest.raises(ValueError, match="two sources: order"):
            library(Spec())
