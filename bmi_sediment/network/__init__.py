"""Reaction networks as data: read them, check their balance and units, and turn them into expressions."""
