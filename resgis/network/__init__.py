"""The road graph, and the places and facilities on it."""
