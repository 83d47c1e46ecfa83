"""The terms of a formula, and their values."""
