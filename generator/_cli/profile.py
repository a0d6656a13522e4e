"""Measure generated C on an emulated microcontroller."""

import argparse

from . import common


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", metavar="DIR", help="what `generate` wrote")
    common.add_target_flag(parser, "the core or the chip", required=True)
    parser.add_argument("--input", metavar="FILE", help="a recording to measure the mean on")
    common.add_column_flag(parser)
    parser.add_argument(
        "--loss", type=float, metavar="Q", help="share lost (default: the input's gaps, or 0.3)"
    )
    parser.add_argument(
        "--burst", type=float, metavar="X", help="mean packets lost in a row (default: independent)"
    )
    parser.add_argument(
        "--buffer",
        type=int,
        metavar="FRAMES",
        help="frames that your output queue holds, such as all the DMA buffers together",
    )
    parser.add_argument(
        "--packet",
        type=int,
        metavar="N",
        help="samples in each call, or with a player, frames in each play",
    )
    parser.add_argument(
        "--clock",
        type=common.hertz,
        metavar="HZ",
        help="such as 64M (default: what the chip's SDK sets)",
    )
    parser.add_argument(
        "--rate", type=common.hertz, metavar="HZ", help="the sample rate, such as 8k"
    )
    common.add_method_flag(parser)
    common.add_compiler_flags(parser)
    common.add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    from .. import profile

    result = profile(
        options.directory,
        options.target,
        input=common.read_input(options.input, options),
        loss=options.loss,
        clock=options.clock,
        rate=options.rate,
        packet=options.packet,
        buffer=options.buffer,
        burst=options.burst,
        cc=options.cc,
        cflags=options.cflags,
    )
    common.show(result, options.json)
    return 0
