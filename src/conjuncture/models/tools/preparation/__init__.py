"""From series as released to the arrays that a model reads."""
