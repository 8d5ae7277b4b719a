"""What the Snakefile and the rule scripts need from the library."""
