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
    library:
      description: Spectral libraries in MSP or MGF. Features whose MS2 spectrum matches get an `annotation`.
      anyOf:
        - {type: [string, "null"], format: path}
        - {type: array, items: {type: string, format: path}}
      default: null
    standards_library:
      description: Libraries of standards measured on this method, with their retention times. Only these give level 1.
      anyOf:
        - {type: [string, "null"], format: path}
        - {type: array, items: {type: string, format: path}}
      default: null
    standards_seconds:
      description: How far a feature may elute from its standard. `auto` is 6 s, or the peak's width at half height if that is more.
      anyOf:
        - {const: auto}
        - {type: number, exclusiveMinimum: 0}
      default: auto
