normalize:
  description: How the areas are normalised for `normalized.csv` and the statistics.
  type: object
  methods: peaksift.analysis.normalize.methods.METHODS # each brings its own settings
  properties:
    method:
      description: Best-matched internal standard, drift and batch correction from pooled QCs, or probabilistic quotients; or a list of them, in order.
      anyOf:
        - enum: [none, $methods]
        - type: array
          items:
            enum: [none, $methods]
          uniqueItems: true
      default: none
    divide_by:
      description: A column of the sample sheet, such as volume or biomass, to divide by before the methods.
      type: [string, "null"]
      default: null
