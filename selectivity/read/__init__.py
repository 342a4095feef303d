"""Files and DataFrames in, checked data out."""
