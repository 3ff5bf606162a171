"""Independent pathways, the metrics built on them, and access to facilities."""
