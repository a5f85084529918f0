"""Bytes and text, into and out of files."""
