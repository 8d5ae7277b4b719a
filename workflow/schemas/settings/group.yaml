group:
  description: How the runs' peaks become features. `auto` is estimated from the study.
  type: object
  properties:
    method:
      description: >-
        `consensus` finds each ion's peaks in all runs' traces, and integrates every run.
        `density` is XCMS's way, and keeps each peak's own area. `auto` is `consensus` with the
        `auto` detector, and `density` with the others.
      methods: peaksift.processing.group.groupers.GROUPERS
      enum: [auto, $methods]
      default: auto
    bandwidth:
      description: >-
        In seconds: the standard deviation of the density's kernel or, for `consensus`, the
        greatest distance of an apex from its feature's time.
      anyOf: [{const: auto}, {type: number, exclusiveMinimum: 0}]
      default: auto
    ppm:
      description: For `consensus`, the greatest distance of a peak's m/z from its feature's.
      anyOf: [{const: auto}, {type: number, exclusiveMinimum: 0}]
      default: auto
    mz_bin:
      description: >-
        The width of the range of m/z in which a feature's peaks lie. If given, it takes the place
        of `ppm`.
      anyOf: [{const: auto}, {type: number, exclusiveMinimum: 0}]
      default: auto
    min_fraction:
      description: A feature needs a peak in this share of the runs of any one group or type.
      anyOf: [{const: auto}, {type: number, minimum: 0, maximum: 1}]
      default: auto
    min_samples:
      description: A feature needs a peak in this many runs of any one group or type.
      anyOf: [{const: auto}, {type: integer, minimum: 0}]
      default: auto
fill:
  description: How a feature is measured in a run that has no peak for it.
  type: object
  properties:
    ppm:
      description: >-
        Widens the feature's m/z range by this much each side; `auto` makes it just wide enough
        to hold a weak point.
      anyOf: [{const: auto}, {type: number, minimum: 0}]
      default: auto
