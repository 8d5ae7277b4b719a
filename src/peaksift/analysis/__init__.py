"""What differs? Filters, normalisation and statistics."""
