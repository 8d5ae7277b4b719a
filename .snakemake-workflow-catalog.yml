usage:
  mandatory-flags:
    desc: Install peaksift beside Snakemake, and name your sample sheet in config/config.yaml.
  software-stack-deployment:
    conda: true
    apptainer: true
    apptainer+conda: false
  report: true
