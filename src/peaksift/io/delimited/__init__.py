"""Delimited text and workbooks, as people and other tools save them."""
