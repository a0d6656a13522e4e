"""Each package is laid out as promised, and its example builds and runs."""

import json
import os
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from firmware.tools import HERE, both_compilers, fma_flags, run
from gapmend import GapmendError, Spec, generate, profile, verify
from gapmend._codegen.packages import PACKAGES
from support import needs_targets, needs_tools

ECG = Spec(4, name="ecg", delay=2)
DOUBLE = Spec(3, name="Imu_2", method="kalman-rls", precision="float64", optimize="size")
ARDUINO = Path("/usr/share/arduino/hardware")

every_package = pytest.mark.parametrize(
    "package", [pytest.param(x, marks=[needs_targets] * (x == "wasm")) for x in PACKAGES]
)
needs_cmake = needs_tools("cmake", "make", "cc")


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def check_example(printed, selftest):
    assert re.findall(r"self-test (\w+)", printed) == ["passed"] * selftest
    pairs = re.findall(r"lost (-?\d+), filled (-?\d+)", printed)
    assert len(pairs) == 4
    assert all(abs(int(lost) - int(filled)) < 50 for lost, filled in pairs), printed


def cmake(source, build, program, *options):
    """Builds with flags that would fuse, so the self-test passes only if the package stops that."""
    flags = ["-O3", "-ffp-contract=fast", *fma_flags(), "-Wall", "-Wextra", "-Werror"]
    mocks = {"Zephyr_DIR": "zephyr", "ZEPHYR_BASE": "zephyr", "IDF_PATH": "esp-idf"}
    environment = os.environ | {key: str(HERE / "mocks" / each) for key, each in mocks.items()}
    environment["CFLAGS"] = " ".join(flags)
    options += ("-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",)
    configured = run("cmake", "-S", source, "-B", build, *options, env=environment)
    (build / "configured.txt").write_bytes(configured.stdout)
    run("cmake", "--build", build)
    return run(build / program).stdout.decode()


@every_package
def test_generating_again_overwrites_with_the_same(package, tmp_path):
    generate(replace(ECG, order=5), tmp_path / "old", package=package, selftest=True)
    generate(ECG, tmp_path / "old", package=package)
    paths = generate(ECG, tmp_path / "new", package=package)
    assert contents(tmp_path / "old") == contents(tmp_path / "new")
    assert tmp_path / "new" / "ecg.toml" in paths


@every_package
def test_only_what_changes_is_touched(package, tmp_path):
    paths = generate(ECG, tmp_path, package=package)
    paths[0].write_bytes(paths[0].read_bytes().replace(b"\n", b"\r\n"))  # as Git may
    for path in paths:
        os.utime(path, (0, 0))
    assert generate(replace(ECG, forgetting=0.9), tmp_path, package=package) == paths
    changed = {path.name for path in paths if path.stat().st_mtime}
    assert changed - {"ecg.wasm", "ecg.wasm.js"} == {"ecg.c", "ecg.toml"}


def test_platformio_may_use_it_with_any_framework(tmp_path):
    generate(ECG, tmp_path, package="arduino")
    manifest = json.loads((tmp_path / "library.json").read_text())
    assert (manifest["name"], manifest["frameworks"], manifest["platforms"]) == ("ecg", "*", "*")
    assert (tmp_path / "src" / manifest["headers"]).is_file()


@every_package
def test_verify_reads_a_package(package, tmp_path):
    generate(ECG, tmp_path, package=package)
    assert verify(tmp_path).ok


def test_a_users_own_build_file_is_kept(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("project(mine)\n")
    with pytest.raises(GapmendError, match="not written by gapmend"):
        generate(ECG, tmp_path, package="cmake")
    assert contents(tmp_path) == {Path("CMakeLists.txt"): b"project(mine)\n"}


@pytest.mark.parametrize(
    ("name", "package", "message"),
    [("ecg", "bazel", "choose from cmake, zephyr"), ("clean", "cmake", "choose another name")],
)
def test_refusals(name, package, message, tmp_path):
    with pytest.raises(GapmendError, match=message):
        generate(Spec(name=name), tmp_path, package=package)


def test_listing_the_packages_does_not_load_jinja():
    code = "import sys, gapmend._codegen.packages; sys.exit('jinja2' in sys.modules)"
    run(sys.executable, "-c", code)


@needs_tools("cc")
@pytest.mark.parametrize("latency", [None, 2])
def test_the_example_uses_the_receiver(latency, tmp_path):
    spec = replace(ECG, packet_size=7, channels=2, latency=latency)
    generate(spec, tmp_path, package="cmake", selftest=not latency)
    flags = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-Iinclude"]
    run("cc", *flags, "src/ecg.c", "example/main.c", "-o", "main", cwd=tmp_path)
    printed = run(tmp_path / "main").stdout.decode()
    if latency:
        assert printed == "lost 1, filled 1\n"
    else:
        check_example(printed, selftest=True)


def test_a_package_is_not_left_stale(tmp_path):
    generate(ECG, tmp_path, package="zephyr")
    before = contents(tmp_path)
    with pytest.raises(GapmendError, match="would go stale; give the same --package"):
        generate(replace(ECG, order=5), tmp_path)
    assert contents(tmp_path) == before


@needs_cmake
@pytest.mark.parametrize(
    ("spec", "selftest"), [(ECG, True), (DOUBLE, False)], ids=["ecg", "double"]
)
@pytest.mark.parametrize(
    ("package", "project", "program"),
    [
        ("cmake", ".", "{}_example"),
        ("zephyr", "example", "app"),
        ("esp-idf", "examples/basic", "app"),
    ],
    ids=["cmake", "zephyr-mock", "esp-idf-mock"],
)
def test_example_runs(package, project, program, spec, selftest, tmp_path):
    generate(spec, tmp_path / spec.name, package=package, selftest=selftest)
    printed = cmake(tmp_path / spec.name / project, tmp_path / "build", program.format(spec.name))
    check_example(printed, selftest)
    commands = json.loads((tmp_path / "build/compile_commands.json").read_text())
    (ours,) = (x["command"] for x in commands if x["file"].endswith(f"{spec.name}.c"))
    assert re.findall(r" -O(\w)", ours)[-1] == {"speed": "2", "size": "s"}[spec.optimize]


@needs_cmake
def test_two_subdirectories_of_which_one_has_lost_its_flag(tmp_path):
    for spec in (ECG, DOUBLE):
        generate(spec, tmp_path / spec.name, package="cmake", selftest=True)
    spoilt = tmp_path / "Imu_2" / "CMakeLists.txt"
    spoilt.write_text(spoilt.read_text().replace("-ffp-contract=off", ""))
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(firmware C)\n"
        "add_executable(firmware main.c)\nadd_subdirectory(ecg)\nadd_subdirectory(Imu_2)\n"
        "target_link_libraries(firmware PRIVATE ecg Imu_2)\n"
    )
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "ecg.h"\n#include "Imu_2.h"\n'
        "static ecg_t a; static Imu_2_t b;\n"
        'int main(void) { printf("%d %d", ecg_selftest(&a), Imu_2_selftest(&b)); }\n'
    )
    assert cmake(tmp_path, tmp_path / "build", "firmware") == "1 0"
    assert not list((tmp_path / "build").rglob("*_example*"))


@needs_cmake
@pytest.mark.parametrize(
    ("name", "before", "after", "target"),
    [
        ("test", "", "", "test"),
        ("test", "enable_testing()", "", "gapmend_test"),
        ("test", "", "include(CTest)", "gapmend_test"),
        ("package", "", "include(CPack)", "gapmend_package"),
    ],
)
def test_names_that_cmake_sometimes_keeps(name, before, after, target, tmp_path):
    generate(Spec(2, name=name), tmp_path / "filter", package="cmake", selftest=True)
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.13)\nproject(firmware C)\n{before}\n"
        f"add_subdirectory(filter)\n{after}\nadd_executable(firmware filter/example/main.c)\n"
        f"target_link_libraries(firmware PRIVATE {target})\n"
    )
    assert "self-test passed" in cmake(tmp_path, tmp_path / "build", "firmware")


@needs_cmake
def test_a_zephyr_module_for_a_current_sensor(tmp_path):
    generate(replace(ECG, name="current"), tmp_path, package="zephyr")
    trap = "-DCONFIG_TRAP_UNALIGNED_ACCESS=y"
    check_example(cmake(tmp_path / "example", tmp_path / "build", "app", trap), selftest=False)
    assert "-mno-unaligned-access" in (tmp_path / "build/configured.txt").read_text()


def test_zephyrs_example_turns_the_fpu_on_for_floats(tmp_path):
    for precision in ("float32", "fixed"):
        generate(replace(ECG, precision=precision), tmp_path, package="zephyr")
        settings = (tmp_path / "example/prj.conf").read_text().splitlines()
        assert ("CONFIG_FPU=y" in settings) == (precision == "float32")


@needs_tools("arduino-builder", "avr-gcc", "simavr")
@pytest.mark.skipif(
    not (ARDUINO / "arduino/avr").is_dir(), reason="not installed: arduino-core-avr"
)
def test_arduino_example_runs_on_an_uno(tmp_path):
    libraries, build = tmp_path / "libraries", tmp_path / "build"
    generate(Spec(name="ecg"), libraries / "ecg", package="arduino", selftest=True)
    sketch = libraries / "ecg" / "examples" / "FillGaps"
    shutil.copy(HERE / "boards" / "sketch_main.cpp", sketch)
    build.mkdir()
    places = ["-hardware", ARDUINO, "-hardware", "/usr/share/arduino-builder", "-tools", build]
    options = ["-libraries", libraries, "-fqbn", "arduino:avr:uno", "-build-path", build]
    # Debian 12's Arduino core uses DECIMAL_DIG, which its avr-gcc defines only for C.
    options += ["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"]
    run("arduino-builder", *places, *options, sketch / "FillGaps.ino")
    done = run("simavr", "-m", "atmega328p", "-f", "16000000", build / "FillGaps.ino.elf")
    check_example((done.stdout + done.stderr).decode(), selftest=True)


@needs_tools("arm-none-eabi-gcc")
def test_arduino_pragmas_stop_fusing_on_a_cortex_m4(tmp_path):
    generate(ECG, tmp_path / "src")
    generate(ECG, tmp_path / "arduino", package="arduino")
    flags = ["-mcpu=cortex-m4", "-mfloat-abi=hard", "-Os", "-ffreestanding", "-S", "-o", "-"]
    plain, packaged = (
        run("arm-none-eabi-gcc", *flags, tmp_path / folder / "ecg.c").stdout.decode()
        for folder in ("src", "arduino/src")
    )
    assert re.search(r"vfn?m[as]", plain)
    assert not re.search(r"vfn?m[as]|mem(set|cpy|move)", packaged)


@needs_targets
@needs_tools("arm-none-eabi-gcc")
def test_arduino_pragmas_hold_against_a_cores_own_level(tmp_path):
    """Most cores build with -Os, and Adafruit's nRF52 with -Ofast."""
    generate(Spec.preset("speech-8k"), tmp_path, package="arduino")
    how = {"target": "cortex-m4f", "cc": "arm-none-eabi-gcc"}
    usual, small = (profile(tmp_path, cflags=level, **how) for level in ("-O2", "-Os"))
    assert small.worst_cycles == pytest.approx(usual.worst_cycles, rel=0.05)
    assert verify(tmp_path, cflags="-Ofast -std=gnu11 -ffp-contract=fast", **how).ok


@both_compilers
def test_arduino_pragmas_outlast_link_time_optimisation(cc, tmp_path):
    """Arduino cores link with -flto, which could inline our code into a sketch that fuses."""
    generate(ECG, tmp_path, package="arduino", selftest=True)
    generate(ECG, tmp_path / "other", package="cmake", selftest=True)
    sources = [tmp_path / "src" / "ecg.c", tmp_path / "other" / "example" / "main.c"]
    lto = ["-flto"] if cc == "gcc" else []  # Clang's needs a linker plugin
    flags = ["-O2", *lto, *fma_flags(), "-Wall", "-Werror", "-I", tmp_path / "src"]
    run(cc, *flags, *sources, "-o", tmp_path / "example")
    check_example(run(tmp_path / "example").stdout.decode(), selftest=True)
