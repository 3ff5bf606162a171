"""Downloads: roads and facilities from OpenStreetMap, and bridges from the NBI."""
