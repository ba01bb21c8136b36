"""The sediment model for compiled hosts: a C library with no Python in it, and a FABM module."""
