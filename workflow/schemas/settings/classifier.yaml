classifier:
  description: The model that tells real features from noise.
  type: object
  properties:
    model:
      description: >-
        A model's name, or a folder that `peaksift train` wrote. `default` and `two-parameter`
        come fitted; the other names need `classifier.labels`.
      type: string
      format: path
      methods: peaksift.quality.models.names.TRAINABLE
      names: [$methods]
      default: default
    labels:
      description: >-
        A labels file, such as the `labels.csv` of `peaksift label`. A named model is fitted to it
        in the same run; a model folder is only checked against it.
      type: [string, "null"]
      format: path
      default: null
    threshold:
      description: The least probability of a kept feature.
      type: number
      minimum: 0
      maximum: 1
      default: 0.5
    fdr:
      description: >-
        A target for the share of noise among kept features, such as 0.05. It chooses the
        threshold, in place of `classifier.threshold`.
      type: [number, "null"]
      exclusiveMinimum: 0
      exclusiveMaximum: 1
      default: null
