"""Figures of a run. `reading` turns a file into Results, and `figures` draws Results from any source."""
