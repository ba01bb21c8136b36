"""The water above the beds: a box, a column or a whole lake, and what it exchanges with them."""
