"""Where the worst call of generated C spends its cycles. Needs the `targets` extra.

The compiler inlines most functions into their callers; --cflags=-fno-inline keeps them apart.
"""

import argparse

from benchmarks.common import table
from gapmend._checks.counter import Counter
from gapmend._checks.workloads import by_packet, by_sample, made_up
from gapmend._codegen.output import find_libraries
from gapmend._engines.c import CEngine
from gapmend._engines.cross import emulate
from gapmend._signals import synthetic
from gapmend._spec import resolve


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", help="what `gapmend generate` wrote")
    parser.add_argument("--target", default="cortex-m4f")
    parser.add_argument("--cc")
    parser.add_argument("--cflags")
    options = parser.parse_args()
    (library,) = find_libraries(options.directory)
    spec = library.spec
    emulator = emulate(spec, library.texts(), options.target, options.cc, options.cflags)
    engine = CEngine(spec, emulator)
    counter = Counter(emulator, engine)
    packet = spec.packet_size or resolve(spec).usual_packet
    signal = made_up(spec, synthetic(max(4000, 2 * resolve(spec).memory, 20 * packet)))
    if packet > 1:
        by_packet(counter, engine, signal, None, packet)
    else:
        by_sample(counter, engine, signal, None)
    spots = counter.hot_spots()
    table(["function", "cycles"], [*spots.items(), ("all", sum(spots.values()))], 0)


if __name__ == "__main__":
    main()
