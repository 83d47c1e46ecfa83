"""Bootstrap methods. Each is a way to weight individuals, and at most adds a quadratic penalty."""
