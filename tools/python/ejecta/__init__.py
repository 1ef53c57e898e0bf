"""Reads and draws the output of ejecta."""
