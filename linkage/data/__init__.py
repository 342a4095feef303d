"""Checked data: what the readers make and the models take."""
