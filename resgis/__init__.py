"""Plan the earthquake resilience of road networks."""
