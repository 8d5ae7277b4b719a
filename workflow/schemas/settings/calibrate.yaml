calibrate:
  description: Correction of each run's m/z.
  type: object
  properties:
    method:
      description: >-
        `auto` corrects each run by the ions that runs share, and all by known compounds and
        common background ions where they show. `none` keeps m/z as the files have them.
      enum: [auto, none]
      default: auto
