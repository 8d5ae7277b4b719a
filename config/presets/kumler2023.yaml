# Kumler et al. 2023: centWave, Obiwarp, density grouping and the two-parameter model.
# "paper" is stated in its text; "ours" is peaksift's choice where the text gives no value.
rt_range: [30, 1200]  # paper
detect:
  method: centwave  # paper
  ppm: 5  # paper
  peak_width: [20, 80]  # paper
  prefilter:
    - 3  # ours: XCMS's default, which the paper kept but does not state
    - 1000000  # paper; too high for many instruments
  snr: 0  # paper
  noise: 0  # ours: XCMS's default, likewise
calibrate:
  method: none  # ours: the paper does not calibrate masses
align:
  method: obiwarp  # paper
group:
  method: density  # paper
  bandwidth: 12  # paper
  mz_bin: 0.001  # paper
  min_fraction: 0.1  # paper; 0.4 for its cultures
  min_samples: 2  # paper
fill:
  ppm: 2.5  # paper
classifier:
  model: two-parameter  # paper
  threshold: 0.5  # paper; 0.9 for the data sets that it had not labelled
filters:
  apply: []  # ours: the paper mentions no filter on areas
normalize:
  method: none  # ours: the paper's bmis needs your internal standards, in normalize.standards
stats:
  scaling: z-score  # ours: as in the authors' analysis; the text names no scaling
  distance: manhattan  # ours: likewise
  thresholds: [0, 0.01, 0.1, 0.5, 0.9]  # paper
