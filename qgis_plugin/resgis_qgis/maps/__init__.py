"""The result layers and their styles."""
