"""The table format: CSV, TSV and the like."""
