"""Maximum score on plain arrays. Nothing here imports pandas."""
