"""What every forecasting model is judged by: a benchmark, error measures and one report."""
