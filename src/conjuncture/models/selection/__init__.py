"""Choosing the series of an index: a proposed definition, and the screening of candidates."""
