"""Simulated links for the player, and a judge of what it plays. Times are in packets of 10 ms."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft

MS = 0.1


class Traffic(NamedTuple):
    sent: Any  # when each packet is due to leave
    arrives: Any  # infinity for a lost one


def _jitter(mean: float) -> Callable[..., Any]:
    return lambda random, sent: sent + random.exponential(mean * MS, len(sent))


def _wifi(random: Any, sent: Any) -> Any:
    arrives = _jitter(2)(random, sent)
    for start in np.cumsum(random.uniform(2000, 6000, len(sent) // 200) * MS):
        end = start + random.uniform(80, 160) * MS
        arrives[(arrives >= start) & (arrives < end)] = end
    return arrives


def _ble(random: Any, sent: Any) -> Any:
    events = np.arange(0, sent[-1] + 100, 50 * MS) + random.uniform(0, 10 * MS)
    events = events[random.random(len(events)) > 1 / 30]
    return events[np.searchsorted(events, sent)]


def _path(random: Any, sent: Any) -> Any:
    longer = abs(sent / sent[-1] - 0.5) < 0.25
    return _jitter(2)(random, sent) + 80 * MS * longer


LINKS = {
    "Jitter of 2 ms, exponential": _jitter(2),
    "Jitter of 12 ms, with reordering": _jitter(12),
    "Wi-Fi: a stall of about 120 ms every 4 s": _wifi,
    "BLE: delivery every 50 ms, one in 30 missed": _ble,
    "The path grows by 80 ms, and shrinks again": _path,
    "Pauses of 170 ms in which numbers do not run; no loss": _jitter(2),
}


def traffic(name: str, count: int, seed: int) -> Traffic:
    random, pauses = np.random.default_rng(seed), name.startswith("Pauses")
    sent = np.arange(count) + 17.0 * (np.arange(count) // 100) * pauses
    lost = random.random(count) < 0.02 * (not pauses)
    return Traffic(sent, np.where(lost, np.inf, LINKS[name](random, sent)))


def listen(
    receiver: Any, packets: Any, arrives: Any, calls: Any, numbers: Any = None, channels: int = 1
) -> Any:
    """Play each number of frames in `calls`, after pushing all that has arrived by then."""
    order, size = np.argsort(arrives, kind="stable").tolist(), packets.shape[1] // channels
    due = np.searchsorted(arrives[order], (np.cumsum(calls) - calls) / size, "right").tolist()
    out, pushed = [], 0
    for frames, last in zip(calls, due, strict=True):
        for n in order[pushed:last]:
            receiver.push(n if numbers is None else int(numbers[n]), packets[n])
        pushed = last
        out.append(receiver.play(int(frames)))
    return np.concatenate(out)


def judge(packets: Any, sent: Any, heard: Any, loud_share: float) -> tuple[float, float]:
    """The percentage of loud 20 ms frames that are spoilt, and the others' mean delay in ms.

    A frame is loud above `loud_share` of the mean power, and spoilt if nothing heard in the next
    400 ms correlates with it above 0.9.
    """
    size = packets.shape[1]
    length, reach = 2 * size, 42 * size
    frames = packets[: len(packets) // 2 * 2].reshape(-1, length).astype(np.float32)
    power = np.sum(frames**2, axis=1)
    loud = np.flatnonzero(power > loud_share * power.mean())
    padded = np.concatenate([heard, np.zeros(reach)]).astype(np.float32)
    spans = sliding_window_view(padded, reach)[(sent[2 * loud] * size).astype(int)]
    products = irfft(rfft(spans) * rfft(frames[loud], reach).conj())[:, : reach - length]
    energy = np.cumsum(spans.astype(float) ** 2, axis=1)
    energy = energy[:, length - 1 : -1] - np.pad(energy, ((0, 0), (1, 0)))[:, : reach - length]
    match = products / np.sqrt(power[loud, None] * (energy + 0.01 * power[loud, None]) / 1.01)
    good = match.max(axis=1) > 0.9
    return 100 * (1 - good.mean()), match.argmax(axis=1)[good].mean() / size / MS
