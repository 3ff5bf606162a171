"""Joins the steps as a study file asks."""
