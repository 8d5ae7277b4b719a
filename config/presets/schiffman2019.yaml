# Schiffman et al. 2019: data-adaptive filters on XCMS's features. Needs blanks and pooled QCs.
# "paper" is stated in its text; "ours" is peaksift's choice where the text gives no value.
detect:
  method: centwave  # ours: the paper uses XCMS, with settings for each data set
calibrate:
  method: none  # ours: the paper does not calibrate masses
group:
  method: density  # ours
classifier:
  threshold: 0  # ours: the paper has no classifier
filters:
  apply: [blank, missing, icc]  # paper
  extra_rescues: false  # ours: the paper has none of peaksift's rescues
  blank:
    quantile: 0.25  # paper: for its serum study; up to 0.5 for others
    ratio_range: null  # ours: the paper mentions no bounds
    drop_clusters: auto  # paper: those with no high-quality feature
  missing:
    max_share: auto  # ours: the paper reads it off a plot for each study
  icc:
    min: auto  # ours: the paper reads it off a plot for each study
