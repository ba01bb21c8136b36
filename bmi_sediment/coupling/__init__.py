"""The exchange between a sediment and a host: another component, or arrays in Python."""
