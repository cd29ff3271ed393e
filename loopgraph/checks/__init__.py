"""The audit and the identities: the one place where the two sides meet."""
