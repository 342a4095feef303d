"""The public functions: each reads, checks, runs a model and returns a result."""
