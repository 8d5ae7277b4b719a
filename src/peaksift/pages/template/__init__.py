"""The offline HTML file that every page is built on."""
