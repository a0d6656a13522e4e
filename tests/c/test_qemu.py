"""The Cortex-M55, which runs on QEMU and not in Unicorn."""

import shutil

import numpy as np
import pytest

import gapmend
from gapmend import GapmendError, Spec
from gapmend._engines.targets import TARGETS
from support import needs_qemu, needs_targets, plant


@needs_targets
@needs_qemu
def test_the_same_code_counts_the_same_on_both_emulators(tmp_path, monkeypatch):
    gapmend.generate(Spec(3), tmp_path)
    older = TARGETS["cortex-m4f"]
    monkeypatch.setitem(TARGETS, "cortex-m55", TARGETS["cortex-m55"]._replace(zig=older.zig))
    unicorn, qemu = (
        gapmend.profile(tmp_path, target, input=np.sin(np.arange(300)))
        for target in ("cortex-m4f", "cortex-m55")
    )
    for field in ("mean_instructions", "worst_instructions", "mean_divisions", "flash_bytes"):
        assert getattr(qemu, field) == getattr(unicorn, field)
    assert 0 <= qemu.stack_bytes - unicorn.stack_bytes <= 48  # the calling loop's frame


@needs_targets
@needs_qemu
def test_a_stray_write_is_a_crash(tmp_path):
    _, source, _ = gapmend.generate(Spec(2), tmp_path)
    plant(source, "state->gap = 0u;", "*(volatile int *)16 = 0;")
    assert "crashed" in gapmend.verify(tmp_path, target="cortex-m55").first_difference


@needs_targets
@pytest.mark.parametrize("call", [gapmend.verify, gapmend.profile])
def test_without_qemu_the_error_says_how_to_get_it(tmp_path, monkeypatch, call):
    gapmend.generate(Spec(2), tmp_path)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(GapmendError, match="qemu-system-arm is not on the PATH; install QEMU"):
        call(tmp_path, target="cortex-m55")
