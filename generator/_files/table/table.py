"""Reading CSV, TSV and the like."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._errors import GapmendError, shown
from ..._signals import Signal
from ..channel import Channel
from ..clock.placing import Evidence, place_rows, rank
from ..clock.stamps import Clock, CounterStamps, Stamps
from ..source import Layout, Remarks, Source, counted, find_column, listed
from ..text.outline import SAMPLE, find_outline
from ..text.records import TextFile, bare, readable
from ..text.rows import Batch, batches
from .columns import find_columns
from .sensors import find_sensors

# No more rows are inserted than the larger of these allows.
_INSERTED, _INSERTED_PER_ROW = 100_000, 10
_DAMAGE = 0.1  # of the rows; with more, the table was probably misread
_NO_NUMBER = "correct them, or leave that column out by naming the others with --column"
_NO_STAMP = "write those stamps like the others, or give `gapmend fill` --time none"
_GARBLED = re.compile(r'[-+\d.eE"]+|.*[\x00-\x1f\udc80-\udcff].*')  # and not a word or a notation


@dataclass
class _Parsed:
    """A column's values, and a tally of its cells."""

    values: Channel
    numbers: int = 0
    words: int = 0
    first_word: tuple[int, str] = (0, "")  # its line and text

    def add(self, lines: Signal, cells: list[str], values: Signal, words: list[int]) -> None:
        if words and not self.words:
            self.first_word = int(lines[words[0]]), readable(bare(cells[words[0]]))
        self.numbers += int(np.sum(np.isfinite(values)))
        self.words += len(words)
        self.values.append(values)


class Table(Source):
    @np.errstate(all="ignore")  # a cell may hold any number at all
    def load(self) -> None:
        self.file, self._timed = TextFile(self.path), False
        self.outline = find_outline(self.file, self.reading)
        first = next((batch for batch in self.batches() if batch.data), None)
        names = self._all_names = self.outline.names
        self.check_size(len(first.data) if first else 0, len(names))
        assert first
        sound = [row for row in range(min(len(first.data), SAMPLE)) if row not in first.damaged]
        examples = [list(each) for each in zip(*map(first.row, sound or [0]), strict=True)]
        scan = (batch.column for batch in self.batches())
        self.columns = columns = find_columns(self.outline, examples, self.reading, scan)
        if self.reading.wrap and not any(isinstance(s, CounterStamps) for s in columns.stamps):
            raise GapmendError("--wrap is for a counter; name its column with --counter")
        self._sensors = sensors = find_sensors(columns, names, self.reading, self.scratch.channel())
        stamps = [each for each in columns.stamps if each.named or self.reading.time != "none"]
        if sensors and sensors.mixed:
            stamps = []
            for index in sensors.columns:
                columns.notations.pop(index, None)
        self._timed = any(each.columns[0] not in columns.notations for each in stamps)
        asked = sorted({find_column(word, names) for word in self.reading.columns})
        timing = [columns.intervals.column] if columns.intervals else []
        candidates = [at for at in columns.notations if not asked or at in asked + timing]
        self._lines, self._remarks = self.scratch.channel(), Remarks()
        signals, places = self._parse(candidates, stamps)
        regular = self._learn(places, signals)
        self._keep_signals({at: signals[at] for at in signals if not asked or at in asked}, asked)
        timed = columns.intervals if timing and timing[0] in signals else None
        intervals = (timed, signals[timed.column].values) if timed else None
        if witnesses := rank(regular):
            heard = {each: places[each].values for each in witnesses}
            self._find_absent(Evidence(heard, self.channels, intervals))
        elif columns.doubted:
            self.notes.append(
                f"{columns.titles[0]} rises evenly, but seems to be a measurement, so no rows "
                "were added by it; if it is time, name it with --time"
            )
        self._part_sensors()
        if all(isinstance(each, CounterStamps) and each.trust != "counter" for each in witnesses):
            why = "no clock or counter with a regular step was found"
            why = f"{witnesses[0].title} may only number the rows" if witnesses else why
            why = "sensors take turns" if sensors and sensors.mixed else why
            why = "--time none was given" if self.reading.time == "none" else why
            self.unchecked = f"absent rows could not be looked for, since {why}"
        self.notes += self._remarks.spelled(self._line_of)

    def batches(self, task: str = "reading") -> Iterator[Batch]:
        size = self.path.stat().st_size
        for batch in batches(self.file, self.outline, self._timed):
            yield batch
            self.progress.show(task, self.file.position, size)

    def _line_of(self, row: int) -> int:
        return int(self._lines[row : row + 1][0])

    def _parse(
        self, candidates: list[int], stamps: list[Stamps]
    ) -> tuple[dict[int, _Parsed], dict[Stamps, _Parsed]]:
        signals = {index: _Parsed(self.scratch.channel()) for index in candidates}
        places = {each: _Parsed(self.scratch.channel()) for each in stamps}
        rows = length = asides = faults = 0
        padded, first_fault, cure = False, "", ""
        for batch in self.batches():
            damaged = self._parse_batch(batch, signals, places)
            inner = [row for row in sorted(damaged) if rows + row and not batch.is_unended(row)]
            if inner and not faults:
                fault, cure = damaged[inner[0]]
                first_fault = f"line {self._line_of(rows + inner[0])} {fault}"
            for row in reversed(range(len(batch.data))):  # blank rows at the end are not samples
                if row in damaged or any(cell.strip() for cell in batch.row(row)):
                    length = rows + row + 1
                    break
            rows, asides = rows + len(batch.data), asides + batch.asides
            faults += len({batch.data[row] for row in inner})
            padded |= batch.padded
            self.check_size(max(length, 1), 1)
        self.check_size(length, 1)
        if faults > _DAMAGE * length:
            raise GapmendError(
                f"{first_fault}, and {faults:,} of {length:,} rows are damaged; {cure}"
            )
        for parsed in *signals.values(), *places.values():
            parsed.values.truncate(length)
        if self._sensors:
            self._sensors.keys.truncate(length)
        if asides:
            self.notes.append(
                f"passed over {counted(asides, 'row')} of comments, headings or totals"
            )
        if rows > length:
            self.notes.append(f"passed over {counted(rows - length, 'empty row')} at the end")
        if padded:
            self.notes.append("passed over padding, such as a power cut leaves")
        return signals, places

    def _parse_batch(
        self, batch: Batch, signals: dict[int, _Parsed], places: dict[Stamps, _Parsed]
    ) -> dict[int, tuple[str, str]]:
        """Gives the damaged rows, with their faults. Their samples are infinite."""
        damaged, titles = dict(batch.damaged), self.columns.titles
        lines, done, read = batch.lines(), len(self._lines), []
        for index, parsed in signals.items():
            cells = batch.column(index)
            values, words = self.columns.notations[index].read(cells)
            if 2 * len(words) < np.sum(~np.isnan(values)) + parsed.numbers - parsed.words:
                for row in words:
                    if _GARBLED.fullmatch(bare(cells[row])) or batch.is_unended(row):
                        word = shown(readable(bare(cells[row])))
                        fault = f"has {word} in {shown(titles[index])}, which is no number"
                        damaged[row] = fault, _NO_NUMBER
            read.append((parsed, cells, values, words, np.inf))
        clocks: list[Signal] = []
        for each, parsed in places.items():
            cells = each.cells(batch.column)
            values, words = each.read(cells)
            for row in () if each.columns[0] in self.columns.notations else words:
                word = shown(readable(bare(cells[row])))
                fault = f"has {word} in {shown(each.title)}, which is no time or count"
                damaged[row] = fault, _NO_STAMP
            read.append((parsed, cells, values, words, np.nan))
            clocks += [values] * isinstance(each, Clock)
        for row, column in batch.clipped:
            if column in signals and row not in damaged:
                read[list(signals).index(column)][2][row] = np.inf
                self._remarks.add("the last cell looks cut short, and was not used @", [done + row])
        stamped = np.isfinite(clocks).any(axis=0)
        above = int(np.argmax(stamped)) if stamped.any() and not done else 0
        self._remarks.add("rows above the first stamp were left as they are @", range(above))
        rows = sorted(damaged)
        for parsed, cells, values, words, unknown in read:
            values[rows], values[:above] = unknown, unknown
            words = [row for row in words if row >= above and row not in damaged]
            parsed.add(lines, cells, values, words)
        self._lines.append(lines)
        once = {batch.data[row]: done + row for row in rows}
        self._remarks.add("damaged lines were left as they are @", list(once.values()))
        if self._sensors:
            self._sensors.read(batch)
        return damaged

    def _learn(self, places: dict[Stamps, _Parsed], signals: dict[int, _Parsed]) -> list[Stamps]:
        """The stamps that advance regularly. A ramp becomes either a counter or a signal."""
        regular, irregular, columns = [], [], self.columns
        for stamps, parsed in places.items():
            if (index := stamps.columns[0]) not in columns.notations:
                stamps.share_out(parsed.values)
            steady = stamps.learn(parsed.values)
            if index in columns.notations:
                assert isinstance(stamps, CounterStamps)
                others = any(
                    each.numbers > each.words for at, each in signals.items() if at != index
                )
                whole = parsed.numbers >= (1 - _DAMAGE) * len(parsed.values) and not parsed.words
                if not (steady and stamps.trust == "counter" and others and whole):
                    continue
                del columns.notations[index]
                signals.pop(index, None)
            if stamps.named and not steady and parsed.numbers > 1:
                raise GapmendError(
                    f"{shown(stamps.title)} does not advance in regular steps, so absent rows "
                    "cannot be counted; resample the file, or use --time none"
                )
            regular += [stamps] * steady
            irregular += [stamps.title] * (not steady)
            self.rate = self.rate or stamps.rate
            some = next((each.values for each in signals.values()), parsed.values)
            pairs = zip(parsed.values.blocks(), some.blocks(), strict=True)
            if unstamped := sum(int(np.sum(np.isnan(a) & ~np.isinf(b))) for a, b in pairs):
                self.notes.append(
                    f"{stamps.title} was taken as time or a counter, so stays missing from "
                    f"{counted(unstamped, 'row')}; if it is a signal, name it with --column"
                )
        columns.stamps = [s for s in columns.stamps if s.columns[0] not in columns.notations]
        if irregular:
            self.notes.append(
                f"no regular step, so not used to find absent rows: {listed(irregular)}"
            )
        return regular

    def _keep_signals(self, parsed: dict[int, _Parsed], asked: list[int]) -> None:
        titles = self.columns.titles
        self.chosen = [at for at, column in parsed.items() if column.numbers > column.words]
        for index in set(asked) - set(self.chosen):
            raise GapmendError(
                f"{shown(titles[index])} is not a signal with numbers; choose another"
            )
        if not self.chosen:
            raise GapmendError(
                f"no column holds a signal's numbers, among {listed([shown(t) for t in titles])}; "
                "choose one with --column, or check that the file was saved in full"
            )
        stamped = {index for stamps in self.columns.stamps for index in stamps.columns}
        stamped |= {*self._sensors.columns} if self._sensors and self._sensors.mixed else set()
        empty = [at for at, column in parsed.items() if not column.numbers + column.words]
        text = sorted(set(range(len(titles))) - {*self.chosen, *stamped, *empty})
        if self.reading.first_only:
            del self.chosen[1:]
        for index in self.chosen:
            if parsed[index].words:
                line, word = parsed[index].first_word
                cure = "correct it, or give `gapmend fill` that text as --missing"
                cure += ", or --decimal" * ("," in word)
                words = {parsed[at].first_word for at in self.chosen}
                if sum(each[0] == line for each in words) > 1:
                    cure = "if that line is a heading, start it with #, or split the file there"
                raise GapmendError(
                    f"line {line}: {shown(word)} in {shown(titles[index])} is not a number like "
                    f"the others; {cure}"
                )
        empty = [at for at in empty if self.outline.names[at] or at + 1 < len(titles)]
        for kind, indexes in ("empty, so left alone", empty), ("text, so left alone", text):
            if indexes and not asked:
                self.notes.append(f"{kind}: {listed([titles[at] for at in indexes])}")
        self.names = [titles[index] for index in self.chosen]
        self.labels = [self.columns.labels[index] for index in self.chosen]
        self.channels = [parsed[index].values for index in self.chosen]

    def _find_absent(self, evidence: Evidence) -> None:
        witnesses = evidence.witnesses
        lead, max_gap = next(iter(witnesses)), self.reading.max_gap
        absent = self.scratch.channel()
        self.layout = place_rows(evidence, absent, self._remarks, max_gap)
        longest = np.inf if max_gap is None else max_gap
        total, gaps, widest, rows = 0.0, 0, (0.0, 0), 0
        claimed, claims = np.unique(self.layout.claims[:, 0], return_counts=True)
        for block in absent.blocks():
            kept = np.minimum(block, longest + 1)  # enough to show that the gap is too long
            widest = max(widest, (block.max(), rows + int(block.argmax())))
            if omitted := int(np.sum(block - kept)):
                self.layout.omitted += omitted
                absent.write(rows, kept)
            here = (rows <= claimed) & (claimed < rows + len(block))
            kept[claimed[here] - rows] -= claims[here]
            total, gaps = total + kept[kept > 0].sum(), gaps + int(np.sum(kept > 0))
            rows += len(block)
        limit = max(_INSERTED, _INSERTED_PER_ROW * rows)
        if total > limit:
            raise GapmendError(
                f"line {self._line_of(widest[1])}: the jump in {shown(lead.title)} implies "
                f"{widest[0]:,.0f} absent rows, and this file may gain {limit:,} in all; correct "
                "it, or give `gapmend fill` --max-gap or --time none"
            )
        self.check_size(rows + int(total), 1)
        lost = counted(int(total) + self.layout.omitted, "row")
        found = f"{lost} absent in {counted(gaps, 'gap')}" if gaps else "no rows absent"
        checked = f", checked by {listed([s.title for s in witnesses][1:])}" * (len(witnesses) > 1)
        self.notes.insert(0, f"by {lead.title}, {lead.spacing}{checked}: {found}")

    def _part_sensors(self) -> None:
        self.copied: Sequence[int] = ()  # columns that an inserted row takes from the next
        if not (sensors := self._sensors):
            return
        if sensors.mixed:
            self.layout = Layout(keys=sensors.keys, sensors=sensors.names)
        elif starts := sensors.block_starts():
            self.layout.starts = sorted({*self.layout.starts, *starts})
            self.copied = sensors.columns
        else:
            return
        self.notes.append(
            f"{sensors.title} names {counted(len(sensors.names), 'sensor')}, which were filled "
            f"apart{', and no rows were added' * sensors.mixed}; --by none takes them as one"
        )
