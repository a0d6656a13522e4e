"""From a recording to a spec: evaluate, tune and fit."""
