"""The three decision problems: retrofit, emergency response and recovery."""
