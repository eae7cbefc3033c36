"""Answering questions about an index. Nothing here changes the record."""
