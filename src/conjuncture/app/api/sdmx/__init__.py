"""The messages of the SDMX 2.1 REST interface."""
