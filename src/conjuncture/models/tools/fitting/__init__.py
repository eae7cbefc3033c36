"""Maximum likelihood: free parameters, the optimiser and standard errors."""
