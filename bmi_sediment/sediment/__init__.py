"""The sea bed: its layers, transport, boundaries and budgets, and the shipped networks."""
