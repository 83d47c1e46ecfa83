"""Ids and times, made into individuals with numbered periods."""
