"""Reads MATPOWER and pandapower cases, as data."""
