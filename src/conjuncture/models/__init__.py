"""Econometrics: arrays in, typed results out; no database, network, file or clock."""
