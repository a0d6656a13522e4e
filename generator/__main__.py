"""`python -m gapmend` is the `gapmend` command."""

import sys

from gapmend._cli import script

if __name__ == "__main__":
    sys.exit(script())
