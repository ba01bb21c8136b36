"""Water columns, and the exchange between them and the sediment."""
