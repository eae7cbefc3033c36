"""Retired arithmetic, which only `models.methods` reaches. Its results must never change."""
