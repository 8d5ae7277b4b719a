"""Retention-time correction between runs."""
