# What every run needs. Plain `snakemake` finds this through the link profiles/default.
scheduler: greedy
nolock: true # peaksift has a lock of its own, which a killed run does not leave behind
rerun-incomplete: true
