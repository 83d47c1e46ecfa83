"""A panel becomes signed rows: pairs of periods, checked and, where need be, matched."""
