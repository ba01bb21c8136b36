"""Units, configs, forcing, NetCDF output and restart files."""
