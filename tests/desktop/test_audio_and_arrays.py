"""Audio and NumPy files keep their format, and every sample that was received."""

import numpy as np
import pytest
import soundfile

import gapmend
from gapmend._files import channel, load, read_signal
from support import snr

SPEC = gapmend.Spec(4, delay=3, precision="float64")
TONES = 0.8 * np.sin(np.outer(np.arange(3000), [0.11, 0.07, 0.19]) + 1)
LOST = np.zeros(TONES.shape, bool)
LOST[1000:1008, 0] = LOST[2000:2010, 2] = True
ZEROS = ("--missing", 0, "--min-run", 8)


@pytest.mark.parametrize(
    ("suffix", "container", "subtype"),
    [
        *(("wav", "WAV", s) for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        ("wav", "WAV", "ULAW"),
        ("wav", "WAVEX", "PCM_24"),
        ("wav", "RF64", "PCM_32"),
        ("flac", "FLAC", "PCM_16"),
        ("flac", "FLAC", "PCM_24"),
        ("aiff", "AIFF", "PCM_S8"),
        ("caf", "CAF", "ALAC_16"),
        ("au", "AU", "FLOAT"),
    ],
)
def test_audio(fill, tmp_path, monkeypatch, suffix, container, subtype):
    monkeypatch.setattr(channel, "BLOCK", 1004)  # which cuts a run of zeros in two
    source, target = tmp_path / f"in.{suffix}", tmp_path / f"out.{suffix}"
    soundfile.write(source, np.where(LOST, 0, TONES), 8000, subtype, format=container)
    assert "channel 3: filled 10 samples in 1 gap" in fill(source, target, *ZEROS, "--mark")
    info, before, after = (
        soundfile.info(target),
        soundfile.read(source)[0],
        soundfile.read(target)[0],
    )
    assert (info.format, info.subtype, info.samplerate) == (container, subtype, 8000)
    np.testing.assert_array_equal(after[~LOST], before[~LOST])
    assert snr(TONES[LOST], after[LOST]) > 15
    np.testing.assert_array_equal(np.load(f"{target}.filled.npy"), LOST)


def test_a_wav_file_changes_only_in_its_gaps(fill, tmp_path):
    source, target = tmp_path / "in.wav", tmp_path / "out.wav"
    samples = np.array([1000] * 50 + [-32768] + [1000] * 50, np.int16)
    soundfile.write(source, samples, 8000)
    source.write_bytes(source.read_bytes() + b"note\4\0\0\0mine")
    fill(source, target, "--missing", -32768)
    assert target.read_bytes() == source.read_bytes().replace(b"\3\0\x80", b"\3\xe8\3")


def test_filled_samples_saturate(fill, tmp_path, monkeypatch):
    wild = np.array([0.5, 7.0, 0.5, -1e30])
    monkeypatch.setattr("gapmend._desktop.mending.mend.stream_blocks", lambda *_: [wild])
    soundfile.write(tmp_path / "in.flac", [0.5, 0, 0.5, 0], 8000, "PCM_24")
    fill(tmp_path / "in.flac", tmp_path / "out.flac", "--missing", 0)
    assert list(soundfile.read(tmp_path / "out.flac")[0]) == [0.5, 1 - 2**-23, 0.5, -1]
    np.save(tmp_path / "in.npy", np.array([1, 0, 1, 0], np.int8))
    fill(tmp_path / "in.npy", tmp_path / "out.npy", "--missing", 0)
    assert list(np.load(tmp_path / "out.npy")) == [1, 7, 1, -128]


def test_another_container_if_it_is_exact(fill, refusal, tmp_path):
    source, flac = tmp_path / "in.wav", tmp_path / "out.flac"
    with soundfile.SoundFile(source, "w", 8000, 3, "PCM_24") as file:
        file.title = "Take 2"
        file.write(TONES)
    fill(source, flac)
    with soundfile.SoundFile(flac) as file:
        assert (file.format, file.title) == ("FLAC", "Take 2")
        np.testing.assert_array_equal(file.read(), soundfile.read(source)[0])
    soundfile.write(source, TONES, 8000, "FLOAT")
    assert "cannot hold FLOAT" in refusal(source, target=flac)


def test_a_faulty_encoder_is_caught(refusal, tmp_path, monkeypatch):
    soundfile.write(tmp_path / "in.flac", np.where(LOST, 0, TONES), 8000)
    write = soundfile.SoundFile.write
    monkeypatch.setattr(soundfile.SoundFile, "write", lambda file, block: write(file, block ^ 1))
    assert "cannot write PCM_16 in FLAC exactly" in refusal(tmp_path / "in.flac", *ZEROS)


def test_lossy_audio(fill, tmp_path):
    source, mask = tmp_path / "in.ogg", tmp_path / "mask.npy"
    soundfile.write(source, TONES, 8000)
    np.save(mask, LOST)
    assert "VORBIS is lossy" in fill(source, tmp_path / "out.ogg", "--mask", mask)
    fill(source, tmp_path / "out.wav", "--mask", mask)
    before, after = soundfile.read(source)[0], soundfile.read(tmp_path / "out.wav")[0]
    np.testing.assert_array_equal(after != before, LOST)


def test_the_packet_method_fades_received_samples_in(fill, tmp_path):
    holed = np.where(LOST, np.nan, TONES)[:, 0]
    soundfile.write(tmp_path / "in.wav", holed, 8000, "DOUBLE")
    flags = "--method", "packet", "--pitch", 60, "--fade", 300, "--delay", 0
    assert "also changed" in fill(tmp_path / "in.wav", tmp_path / "out.wav", *flags)
    spec = gapmend.Spec(4, method="packet", pitch=60, fade=300, precision="float64")
    expected = gapmend.fill(holed, spec, "reference")
    np.testing.assert_array_equal(soundfile.read(tmp_path / "out.wav")[0], expected)


@pytest.mark.parametrize("kind", ["<f8", ">f4", "f2"])
@pytest.mark.parametrize("arrange", [np.array, np.asfortranarray, np.transpose])
def test_arrays(fill, tmp_path, kind, arrange):
    holed = np.where(LOST, np.nan, TONES).astype(kind)
    np.save(tmp_path / "in.npy", arrange(holed))
    fill(tmp_path / "in.npy", tmp_path / "out.npy")
    expected = gapmend.fill(holed.astype(float), SPEC, "reference").astype(kind)
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), arrange(expected), strict=True)


def test_fixed_point_is_given_counts(cli, tmp_path):
    counts = np.rint(32768 * TONES[:, 0]).astype(np.int16)
    holed = np.ma.array(counts, mask=LOST[:, 0])
    expected = gapmend.fill(holed, gapmend.Spec(precision="fixed")).data
    assert expected.dtype == np.int16
    assert snr(1.0 * counts[holed.mask], expected[holed.mask]) > 30
    soundfile.write(tmp_path / "in.wav", holed.filled(0), 8000)
    np.save(tmp_path / "in.npy", holed.filled(0))
    np.savetxt(tmp_path / "in.csv", holed.filled(0), "%d")
    readers = {
        "wav": lambda path: soundfile.read(path, dtype="int16")[0],
        "npy": np.load,
        "csv": np.loadtxt,
    }
    for suffix, read in readers.items():
        target = tmp_path / f"out.{suffix}"
        cli("fill", tmp_path / f"in.{suffix}", "-o", target, *ZEROS, "--precision", "fixed")
        np.testing.assert_array_equal(read(target), expected)
    soundfile.write(tmp_path / "in.wav", np.where(LOST, 0, TONES), 8000, "PCM_24")
    error = cli("fill", tmp_path / "in.wav", "--dry-run", *ZEROS, "--precision", "fixed")[2]
    assert "'channel 1': precision fixed takes whole counts" in error


def test_integers_too_large_for_a_float_stay_exact(fill, tmp_path):
    np.save(tmp_path / "in.npy", np.array([2**60 + 1, -1, 2**60 + 3]))
    fill(tmp_path / "in.npy", tmp_path / "out.npy", "--missing", -1)
    assert list(np.load(tmp_path / "out.npy")) == [2**60 + 1, 2**60, 2**60 + 3]


def test_a_marker_is_compared_in_the_files_precision(fill, tmp_path):
    np.save(tmp_path / "in.npy", np.array([[2, np.nan], [-99.9, np.nan], [2, np.nan]], np.float32))
    summary = fill(tmp_path / "in.npy", tmp_path / "out.npy", "--missing", -99.9)
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), [[2, np.nan]] * 3)
    assert "channel 2: every sample is missing" in summary


@pytest.mark.parametrize(
    ("array", "reason"),
    [
        (np.zeros((2, 2, 2)), "one or two dimensions"),
        (np.zeros(3, complex), "real numbers"),
        (np.array([{}]), "array of numbers"),
        (np.zeros(0), "no samples"),
        (np.full(3, np.nan), "every sample is missing"),
    ],
)
def test_bad_arrays(refusal, tmp_path, array, reason):
    np.save(tmp_path / "in.npy", array)
    assert reason in refusal(tmp_path / "in.npy")


def test_bad_audio(refusal, tmp_path):
    (tmp_path / "in.wav").write_bytes(b"RIFF and nothing more")
    assert "export it again" in refusal(tmp_path / "in.wav")


def test_read_signal(tmp_path, monkeypatch):
    path = tmp_path / "in.wav"
    soundfile.write(path, np.array([[1, 16384], [2, -32768]], np.int16), 360)
    second = read_signal(path, 2)
    assert (list(second.samples), second.rate) == ([0.5, -1], 360)
    assert list(read_signal(path).samples * 32768) == [1, 2]
    with pytest.raises(gapmend.GapmendError, match="from 1 to 2"):
        read_signal(path, 0)
    monkeypatch.setattr(load, "MAX_IN_MEMORY", 1)
    with pytest.raises(gapmend.GapmendError, match="limit of 1; cut it"):
        read_signal(path)


def test_a_midi_sample_dump_is_refused(cli, tmp_path):
    soundfile.write(tmp_path / "in.sds", TONES[:, 0], 8000, "PCM_16")
    status, _, error = cli("fill", tmp_path / "in.sds", "-o", tmp_path / "out.sds")
    assert status == 2
    assert "convert it to WAV" in error
