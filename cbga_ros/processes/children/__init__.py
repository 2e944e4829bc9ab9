"""Starts other programs, keeps them running, and ends them."""
