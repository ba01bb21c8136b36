"""Unsaturated flow, and the nitrate network on the shared solver."""
