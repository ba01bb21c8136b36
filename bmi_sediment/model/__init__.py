"""What every model shares: its config, columns, table of variables, inputs and clock."""
