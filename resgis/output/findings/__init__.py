"""The questions that a study answers, each answered in plain words."""
