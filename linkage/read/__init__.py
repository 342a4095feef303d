"""Study files and tables in, checked data out."""
