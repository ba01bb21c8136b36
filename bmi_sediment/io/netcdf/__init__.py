"""NetCDF: hosts' files in, and output and restart files out."""
