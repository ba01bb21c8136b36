"""The parts of benchmarks/lakes.py."""
