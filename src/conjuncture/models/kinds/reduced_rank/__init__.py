"""Coincident and leading indexes by reduced-rank regression (Cubadda 2004)."""
