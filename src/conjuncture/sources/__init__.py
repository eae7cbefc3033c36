"""Bytes to observations (readers) and remote feeds (connectors)."""
