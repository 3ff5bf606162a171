"""Stage III: the order in which damaged bridges are rebuilt."""
