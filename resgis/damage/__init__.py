"""Fragility, damage samples, and the time and cost of repair."""
