"""Small helpers that every stage shares: argument checks, array types and products."""
