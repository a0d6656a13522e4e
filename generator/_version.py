"""The release's number. The package's metadata and every generated file take it from here."""

import time

VERSION = "0.4.0"
#: This module is the first to be imported, so no source was read before this time.
IMPORTED_AT = time.time()
