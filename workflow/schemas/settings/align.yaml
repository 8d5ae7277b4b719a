align:
  description: Correction of retention-time drift between runs.
  type: object
  properties:
    method:
      description: >-
        `landmarks` matches strong peaks, `obiwarp` matches whole scans, and `none` keeps each
        run's own times.
      methods: peaksift.processing.align.aligners.ALIGNERS
      enum: [$methods, none]
      default: landmarks
