"""From raw LC-MS runs to scored features and statistics."""

__version__ = "0.1.0"
