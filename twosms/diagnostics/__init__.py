"""Measurements of the data behind a fit, and advice on what they show."""
