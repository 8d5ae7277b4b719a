calibrate:
  description: Correction of each run's m/z.
  type: object
  properties:
    method:
      description: >-
        `auto` uses shared ions, background ions and known compounds. `none`, the default with the
        papers' detectors, keeps the files' m/z.
      enum: [auto, none]
      default: auto
