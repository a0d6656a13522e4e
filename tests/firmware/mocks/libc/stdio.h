/* What the examples use of it. boards/example_host.cpp defines them. */
int puts(const char *text);
int printf(const char *format, ...);
