"""Where the worst call of generated C spends its cycles. Needs the `targets` extra.

The compiler inlines most functions into their callers; --cflags=-fno-inline keeps them apart.
"""

import argparse

from benchmarks.common import table
from gapmend._checks.profile import measure
from gapmend._codegen.output import find_libraries


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", help="what `gapmend generate` wrote")
    parser.add_argument("--target", default="cortex-m4f")
    parser.add_argument("--cc")
    parser.add_argument("--cflags")
    options = parser.parse_args()
    (library,) = find_libraries(options.directory)
    counter = measure(library, options.target, cc=options.cc, cflags=options.cflags)[1]
    spots = counter.hot_spots()
    table(["function", "cycles"], [*spots.items(), ("all", sum(spots.values()))], 0)


if __name__ == "__main__":
    main()
