"""Calibration and sensitivity, with the members of an ensemble as columns of one solve."""
