"""Values in time. The records of any file or object become a series here, under the same checks."""
