"""Putting jobs on crews, which the emergency and the recovery stage share."""
