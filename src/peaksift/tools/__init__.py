"""Commands beside the workflow: simulation, comparison and the rerun of a paper."""
