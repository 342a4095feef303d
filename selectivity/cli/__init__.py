"""The `selectivity` command, and the parts that `linkage` shares with it."""
