# Schiffman et al. 2019: data-adaptive filters on XCMS's features. Needs blanks and pooled QCs.
# "paper" is stated in its text; "ours" is peaksift's choice where the text gives no value.
detect:
  method: centwave  # ours: the paper uses XCMS, with settings for each data set
group:
  method: density  # ours
classifier:
  threshold: 0  # paper: the filters alone decide
filters:
  apply: [blank, missing, icc]  # paper
  blank:
    quantile: 0.25  # paper: for its serum study; up to 0.5 for others
    ratio_range: null  # paper: the cut-offs are not bounded
    drop_clusters: auto  # paper: those with no high-quality feature
  missing:
    max_share: auto  # paper: learnt for each study, there by eye
  icc:
    min: auto  # paper: learnt for each study, there by eye
