"""The report's maps and charts, each a function that draws on a matplotlib axis."""
