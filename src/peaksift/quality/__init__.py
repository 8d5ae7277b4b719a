"""Is a feature a real peak? Models, their training and their evaluation."""
