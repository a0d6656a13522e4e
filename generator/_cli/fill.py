"""Fill the gaps in a table (CSV, TSV), an audio file (WAV, FLAC...) or a NumPy .npy file."""

import argparse
from pathlib import Path
from typing import Any

from . import common


class _DryRun(argparse.Action):
    """Sets its flag, and lets the output, which is its `const`, be left out."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, *_: Any, **__: Any) -> None:
        namespace.dry_run, self.const.required = True, False


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s IN -o OUT [--max-gap N] [--missing VALUE] [more flags]"
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="the file with gaps; it is never changed")
    output = add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="where to write; a different file of that name is kept as OUT.1.bak",
    )
    add(
        "--dry-run",
        action=_DryRun,
        nargs=0,
        const=output,
        default=False,
        help="print the summary and write nothing; -o may be left out",
    )
    add(
        "--column",
        action="append",
        default=[],
        help="fill only this one: a name, or a number from 1; repeatable (default: every signal)",
    )
    add("--max-gap", type=int, metavar="N", help="leave gaps of more than N samples unfilled")
    add(
        "--mark",
        action="store_true",
        help="flag what was filled: in NAME_filled columns, or beside audio and arrays, "
        "in OUT.filled.npy",
    )
    add(
        "--joint",
        action="store_true",
        help="let the signals help to fill each other, which adds correlation between them",
    )
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the longest gaps, with their fills and error bands: .png, .svg or .pdf",
    )

    add = parser.add_argument_group(
        "gaps", "Empty cells, NaN, NA, null, #N/A and rows absent from a time column need no flag."
    ).add_argument
    add(
        "--missing",
        action="append",
        default=[],
        metavar="VALUE",
        help="a number or word that stands for a missing sample; repeatable",
    )
    add("--min-run", type=int, default=1, metavar="N", help="only where N or more are in a row")
    add("--mask", type=Path, metavar="FILE", help="a row for each sample: 1 missing, 0 received")
    add("--time", metavar="COLUMN", help="find absent rows by this column; `none` inserts no rows")
    add("--counter", metavar="COLUMN", help="find absent rows by this packet counter")
    add("--wrap", type=int, metavar="N", help="how many values the counter takes, such as 256")

    add = parser.add_argument_group("tables", "For what a file does not settle.").add_argument
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--date-order", choices=("dmy", "mdy"), help="how to read 01/02/2024")
    add("--by", metavar="COLUMN", help="the column that names each row's sensor, or `none`")
    for flag, text in (
        ("--plain", "an ordinary signal: no angle, code, floor or placeholder"),
        ("--angle", "an angle, to be filled the short way round"),
    ):
        add(flag, action="append", default=[], metavar="COLUMN", help=f"{text}; repeatable")

    add = parser.add_argument_group(
        "as the firmware would", "Only if you give a spec is the file filled as a stream."
    ).add_argument
    add(
        "--ahead",
        type=int,
        default=0,
        metavar="N",
        help="with a spec: bridge each gap with up to N of the samples after it",
    )
    add(
        "--engine",
        choices=("auto", "c", "reference"),
        default="auto",
        help="auto: the C if there is a compiler, else the reference",
    )
    common.add_spec_flags(parser, link=False)


def run(options: argparse.Namespace) -> int:
    from .._desktop.mending.mend import fill_file
    from .._files import Reading

    reading = Reading(
        columns=options.column,
        missing=options.missing,
        min_run=options.min_run,
        mask=options.mask,
        max_gap=options.max_gap,
        time=options.time,
        counter=options.counter,
        wrap=options.wrap,
        decimal=options.decimal,
        date_order=options.date_order,
        by=options.by,
        plain=options.plain,
        angles=options.angle,
    )
    spec = common.spec_from(options)
    summary = fill_file(
        options.input,
        options.output,
        reading,
        spec,
        options.engine,
        options.mark,
        joint=options.joint,
        plot=options.plot,
        ahead=options.ahead,
        dry_run=options.dry_run,
    )
    print(summary)
    return 0
