"""Links for the player, simulated or read from logs. Times are in packets of 10 ms."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

MS = 0.1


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


def _stalls(random: Any, sent: Any) -> Any:
    arrives = _jitter(2)(random, sent)
    return np.where(arrives % 200 > 188, np.ceil(arrives / 200) * 200, arrives)


def _beacons(random: Any, sent: Any) -> Any:
    return np.ceil(_jitter(2)(random, sent) / (307.2 * MS)) * 307.2 * MS


def _normal(random: Any, sent: Any) -> Any:
    return sent + random.normal(60 * MS, 20 * MS, len(sent)).clip(0, 120 * MS)


def _queue(random: Any, sent: Any) -> Any:
    steps = random.normal(-0.2 * MS, 5 * MS, len(sent))
    waits = itertools.accumulate(steps, lambda wait, step: min(max(wait + step, 0), 400 * MS))
    return np.maximum.accumulate(sent + np.fromiter(waits, float))


LINKS = {
    "Jitter of 2 ms, exponential": _jitter(2),
    "Jitter of 12 ms, with reordering": _jitter(12),
    "Wi-Fi: a stall of about 120 ms every 4 s": _wifi,
    "BLE: delivery every 50 ms, one in 30 missed": _ble,
    "The path grows by 80 ms, and shrinks again": _path,
    "A stall of 120 ms every 2 s": _stalls,
    "Power saving: delivery every 307 ms": _beacons,
    "Jitter of 20 ms, normal, with reordering": _normal,
    "A queue that wanders between 0 and 400 ms": _queue,
}


def simulate(name: str, count: int, seed: int, loss: float = 0) -> Any:
    """When each packet arrives, or infinity if it is lost. Packet n is sent at n."""
    random = np.random.default_rng(seed)
    return np.where(random.random(count) < loss, np.inf, LINKS[name](random, np.arange(count)))


def read_log(path: Path) -> Any:
    """The same, from a table of `sequence,time_s`. The earliest packet takes no time."""
    numbers, seconds = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    arrives = np.full(int(numbers.max()) + 1, np.inf)
    arrives[numbers.astype(int)] = 100 * seconds - np.min(100 * seconds - numbers)
    return arrives


def varied(arrives: Any, seed: int) -> Any:
    """A log from another starting place, 0.7 to 1.3 times as late, with its packets in order."""
    random, sent = np.random.default_rng(seed), np.arange(len(arrives))
    lateness = np.roll(arrives - sent, random.integers(len(sent))) * random.uniform(0.7, 1.3)
    in_order = np.maximum.accumulate(np.where(np.isinf(lateness), 0, sent + lateness))
    return np.where(np.isinf(lateness), np.inf, in_order + random.random())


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
