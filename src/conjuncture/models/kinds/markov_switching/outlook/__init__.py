"""The probability of recession in the months to come, from the index and its leading series."""
