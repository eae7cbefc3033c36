"""Parsing agencies' files, and fetching them from their providers."""
