"""Bridge inventories, and matching their structures to links."""
