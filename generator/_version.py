"""The release's number. The package's metadata and every generated file take it from here."""

VERSION = "0.4.0"
