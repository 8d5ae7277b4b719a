"""The HTML pages: the report, the review page and a model's evaluation."""
