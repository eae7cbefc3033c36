"""The statistical tools that the kinds of index share."""
