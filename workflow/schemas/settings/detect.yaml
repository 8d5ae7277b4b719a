detect:
  description: Ion chromatograms (EICs) and peaks, run by run. `auto` is estimated from each run.
  type: object
  properties:
    method:
      description: The peak detector.
      methods: peaksift.processing.detect.detectors.DETECTORS # each brings its own settings
      enum: [$methods]
      default: auto
    eic:
      description: The EIC builder; `auto` is the detector's own, and `roi` is centWave's.
      methods: peaksift.processing.detect.detectors.EIC_BUILDERS
      enum: [$methods]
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
