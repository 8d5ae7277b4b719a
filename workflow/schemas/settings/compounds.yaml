compounds:
  type: object
  description: Naming features. Isotopes and adducts are grouped with tolerances measured from the study.
  properties:
    known:
      description: A table of known compounds (name, the ion's m/z, time). The features that match get a `name`.
      type: [string, "null"]
      format: path
      default: null
    known_ppm:
      description: How far a feature's m/z may lie from that of a known compound.
      type: number
      exclusiveMinimum: 0
      default: 10
    known_seconds:
      description: How far a feature's aligned time may lie from that of a known compound.
      type: number
      exclusiveMinimum: 0
      default: 20
