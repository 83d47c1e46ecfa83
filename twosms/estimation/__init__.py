"""Signed rows become an estimate, on the one normalisation."""
