"""The page on which features are reviewed and corrected, or labelled."""
