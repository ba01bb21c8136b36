"""The implicit column step and steady state, for any chemistry."""
