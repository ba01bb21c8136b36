"""Layered sediment diagenesis and soil nitrate models behind the Basic Model Interface."""
