"""Reads mission files, and says what is wrong with them."""
