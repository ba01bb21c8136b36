"""The chemistry of the water above the bed, and a well-mixed box of it."""
