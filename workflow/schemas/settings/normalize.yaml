normalize:
  description: How the areas are normalised for `normalized.csv` and the statistics.
  type: object
  properties:
    method:
      description: Best-matched internal standard, drift and batch correction from pooled QCs, or probabilistic quotients; or a list of them, in order.
      anyOf:
        - enum: [none, bmis, qc-drift, pqn]
        - type: array
          items:
            enum: [none, bmis, qc-drift, pqn]
          uniqueItems: true
      default: none
    divide_by:
      description: A column of the sample sheet, such as volume or biomass, to divide by before the methods.
      type: [string, "null"]
      default: null
    standards:
      description: For `bmis`, a file of internal standards, with either their names, m/z and times or their areas in each run.
      type: [string, "null"]
      format: path
      default: null
    standards_ppm:
      description: How far a feature's m/z may lie from that of a listed standard.
      type: number
      exclusiveMinimum: 0
      default: 10
    standards_seconds:
      description: How far a feature's time may lie from that of a listed standard.
      type: number
      exclusiveMinimum: 0
      default: 20
