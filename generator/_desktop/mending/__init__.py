"""`gapmend fill`: fills a file's channels, and copies it with only those samples changed."""
