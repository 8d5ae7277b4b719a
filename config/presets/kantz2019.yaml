# Kantz et al. 2019: MZmine 2's features, then a classifier.
# "paper" is stated in its text; "ours" is peaksift's choice where the text gives no value.
detect:
  method: local-minimum  # ours: one of MZmine 2's detectors; the text does not say which it ran
  eic: mzmine  # paper: it extracts features with MZmine 2
  ppm: auto  # ours
  peak_width: auto  # ours
  prefilter: auto  # ours
  local_minimum:
    quantile: 0.8  # ours
    min_relative_height: 0.01  # ours
    min_top_to_edge: 2  # ours
calibrate:
  method: none  # ours: the paper does not calibrate masses
align:
  method: landmarks  # ours
group:
  method: density  # ours
classifier:
  # The paper trains on labels from each LC-MS method. Given yours, in classifier.labels, choose
  # its kantz-network or kantz-logistic.
  model: default  # ours
