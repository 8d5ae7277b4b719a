# Myers et al. 2017: ADAP's EICs and peak picking. The papers stop at one run's peaks.
# "paper" is stated in their text; "ours" is peaksift's choice where the text gives no value.
detect:
  method: adap  # paper
  eic: adap  # paper
  ppm: auto  # ours
  peak_width: auto  # ours
  prefilter: auto  # ours
  snr: 10  # ours
  adap:
    noise_estimate: both  # ours: the lesser of the paper's two estimates
    coefficient_over_area: 0.4  # ours
calibrate:
  method: none  # ours: the paper does not calibrate masses
align:
  method: landmarks  # ours
group:
  method: density  # ours
