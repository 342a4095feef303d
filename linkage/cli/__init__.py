"""The `linkage` command."""
