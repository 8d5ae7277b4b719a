# Read by plain `snakemake` in this checkout; `--config` and `--configfile` win over it.
# Paths start at the folder in which Snakemake is run. docs/reference/settings.md lists every setting.

# samples: config/samples.tsv
results: results

# preset: kumler2023
# polarity: positive
# rt_range: [30, 1200]
# classifier:
#   threshold: 0.5
# filters:
#   apply: [blank, icc]
# normalize:
#   method: qc-drift
