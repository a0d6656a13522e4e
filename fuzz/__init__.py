"""Fuzzes the generated C with libFuzzer and the sanitizers, over sequences of calls."""
