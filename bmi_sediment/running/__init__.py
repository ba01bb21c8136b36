"""Run a config from start to end: step, average, write, checkpoint and resume."""
