"""How late packets come, and so how long the player should wait for them.

A packet's lateness is the player's clock at its push, less its place in the stream, in frames. Time
is cut into periods of about 500 ms, and those with no packet are left out. A period's peak is how
far its greatest lateness stands above the least both before and after it. So a stall makes a peak,
and a pause in talk or a change of path does not. A queue that swells and drains outlasts those
periods, so a peak is measured from the least after it if that is lower, but is at most trebled.

A packet that others overtake costs only a fill if it comes too late, where a stall interrupts the
sound. So the latest packet of a period is left out if it was overtaken.
"""

from .timing import MOST_INTERVAL, clamped

RECENT_PERIODS = 5  # the one whose peak is measured, and two on each side
KEPT_PEAKS = 64
MOST_IGNORED = 3  # of the greatest peaks, which leaves their 95th percentile
MOST_GROWTH = 3  # of a peak, for a fall in lateness after it
PEAKS_FOR_EACH_IGNORED = 16  # one is ignored from the start, and another after each this many


class Jitter:
    def __init__(self) -> None:
        self.least: list[int] = []  # the least lateness in each recent period, oldest first
        self.greatest: list[int] = []
        self.latest = 0  # the greatest lateness in the newest period, with none left out
        self.peaks: list[int] = []  # oldest first
        self.is_open = False  # the newest period is still going on
        self.fresh = 0  # recent periods that have had a packet since the player last ran dry
        self.floor = 0  # the least recent lateness since then
        self.spread = 0  # the greatest peak that is not ignored

    @property
    def started(self) -> bool:
        return bool(self.least)

    @property
    def recent_peak(self) -> int:
        """How far the packets of the last two periods stood above the floor."""
        return clamped(max(self.greatest[-2:]) - self.floor, MOST_INTERVAL)

    def note(self, lateness: int, overtaken: bool) -> None:
        if not self.started:
            self.least, self.greatest = [lateness] * RECENT_PERIODS, [lateness] * RECENT_PERIODS
        if not self.is_open:
            self.least, self.greatest = [*self.least[1:], lateness], [*self.greatest[1:], lateness]
            self.latest = lateness
        counted = min(lateness, self.latest) if overtaken else lateness
        self.least[-1] = min(self.least[-1], lateness)
        self.greatest[-1] = max(self.greatest[-1], counted)
        self.latest = max(self.latest, lateness)
        self.floor = min(self.floor, lateness) if self.fresh else lateness
        self.fresh = max(self.fresh, 1)
        self.is_open = True

    def end_period(self) -> None:
        if not self.is_open:
            return
        self.is_open = False
        if self.fresh > RECENT_PERIODS:
            self.floor = min(self.least)
        elif self.fresh:
            self.fresh += 1
        before, after = min(self.least[:2]), min(self.least[3:])
        height = clamped(self.greatest[2] - max(before, after), MOST_INTERVAL)
        peak = min(clamped(self.greatest[2] - after, MOST_INTERVAL), MOST_GROWTH * height)
        self.peaks = [*self.peaks, max(peak, 0)][-KEPT_PEAKS:]
        ignored = min(1 + len(self.peaks) // PEAKS_FOR_EACH_IGNORED, MOST_IGNORED)
        self.spread = sorted([*self.peaks, 0], reverse=True)[ignored]
