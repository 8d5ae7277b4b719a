detect:
  description: Ion chromatograms (EICs) and peaks, run by run. `auto` is estimated from each run.
  type: object
  properties:
    method:
      description: The peak detector.
      enum: [auto, centwave, adap, local-minimum]
      default: auto
    eic:
      description: The EIC builder; `auto` is the detector's own, and `roi` is centWave's.
      enum: [auto, roi, mzmine, adap]
      default: auto
    ppm:
      description: The greatest m/z deviation of a point from its EIC, in parts per million.
      anyOf: [{const: auto}, {type: number, exclusiveMinimum: 0}]
      default: auto
    peak_width:
      description: "`[narrowest, widest]` peak at its base, in seconds."
      anyOf:
        - const: auto
        - {type: array, items: {type: number, exclusiveMinimum: 0}, minItems: 2, maxItems: 2}
      default: auto
    prefilter:
      description: "`[k, intensity]`: an EIC is kept if k of its points reach that intensity."
      anyOf:
        - const: auto
        - {type: array, items: {type: number, minimum: 0}, minItems: 2, maxItems: 2}
      default: auto
    snr:
      description: The least signal-to-noise ratio of a peak. `local-minimum` does not use it.
      anyOf: [{const: auto}, {type: number, minimum: 0}]
      default: auto
    noise:
      description: Points below this intensity are ignored.
      anyOf: [{const: auto}, {type: number, minimum: 0}]
      default: auto
    centwave:
      description: Settings of the `centwave` detector.
      type: object
      properties:
        mz_diff:
          description: >-
            Of two peaks that overlap in time and whose m/z ranges are nearer than this, the
            smaller goes. A negative value lets the ranges overlap by that much.
          type: number
          default: -0.001
    adap:
      description: Settings of the `adap` EIC builder and detector.
      type: object
      properties:
        start_intensity:
          description: The least intensity of a point that opens an EIC; `auto` is the prefilter's.
          anyOf: [{const: auto}, {type: number, minimum: 0}]
          default: auto
        min_height:
          description: The least height of a peak; `auto` is the prefilter's intensity.
          anyOf: [{const: auto}, {type: number, minimum: 0}]
          default: auto
        noise_estimate:
          description: >-
            Noise is the least standard deviation in windows beside the peak, which grow and
            shrink (`growing`, the paper's method 1), slide (`sliding`, method 2), or do `both`.
          enum: [both, growing, sliding]
          default: both
        coefficient_over_area:
          description: >-
            The least ratio of a peak's wavelet coefficient to its area, on a scale where a clean
            Gaussian peak has 1 and a plateau 0.
          type: number
          minimum: 0
          default: 0.4
    local_minimum:
      description: Settings of the `local-minimum` detector.
      type: object
      properties:
        quantile:
          description: Points below this quantile of an EIC's intensities over the run are dropped.
          type: number
          minimum: 0
          maximum: 1
          default: 0.8
        search_seconds:
          description: >-
            An EIC is cut at each point that is the lowest within this time either side; `auto` is
            half the narrowest peak width, and at least four scans.
          anyOf: [{const: auto}, {type: number, exclusiveMinimum: 0}]
          default: auto
        min_height:
          description: The least height of a peak; `auto` is the prefilter's intensity.
          anyOf: [{const: auto}, {type: number, minimum: 0}]
          default: auto
        min_relative_height:
          description: The least height of a peak, as a share of its EIC's highest point.
          type: number
          minimum: 0
          maximum: 1
          default: 0.01
        min_top_to_edge:
          description: The least ratio of a peak's apex to each of its edges.
          type: number
          minimum: 1
          default: 2
        duration:
          description: >-
            `[shortest, longest]` peak, in seconds; `auto` is from half the narrowest peak width (at
            least four scans) to four times the widest.
          anyOf:
            - const: auto
            - {type: array, items: {type: number, minimum: 0}, minItems: 2, maxItems: 2}
          default: auto
