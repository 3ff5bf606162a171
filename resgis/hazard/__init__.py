"""Shaking and other intensities at each site, with their scatter."""
