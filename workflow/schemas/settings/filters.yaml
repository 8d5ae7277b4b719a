filters:
  description: Filters on the areas before normalisation. A feature that fails one stays in the tables, with `keep` false.
  type: object
  properties:
    apply:
      description: The filters, in order. The default is skipped where there are no blanks.
      type: array
      items:
        enum: [blank, missing, icc, rsd, abundance, fold-change]
      uniqueItems: true
      default: [blank]
    extra_rescues:
      description: Whether `blank` passes a compound that stands out in a few samples, and `missing` every feature that is significantly absent by group. Schiffman 2019 has neither.
      type: boolean
      default: true
    blank:
      description: The mean-difference filter of Schiffman 2019.
      type: object
      properties:
        quantile:
          description: The quantile of the negative differences whose size is the cut-off (lower is stricter); `auto` learns one from 0.25 to 0.5.
          anyOf:
            - {const: auto}
            - {type: number, minimum: 0, maximum: 1}
          default: auto
        ratio_range:
          description: Bounds `[lowest, highest]` on the cut-offs, as ratios of samples to blanks; null leaves them as the paper has them.
          type: [array, "null"]
          items: {type: number, minimum: 1}
          minItems: 2
          maxItems: 2
          default: [1.5, 5]
        drop_clusters:
          description: Drop the features detected in exactly these numbers of a batch's blanks; `auto` drops the clusters that hold only low-quality features.
          anyOf:
            - {const: auto}
            - {type: array, items: {type: integer, minimum: 0}}
          default: []
    missing:
      description: The filter on the share of samples in which a feature was not detected before filling.
      type: object
      properties:
        max_share:
          description: The largest share (0 to 1) that passes; `auto` learns it.
          anyOf:
            - {const: auto}
            - {type: number, minimum: 0, maximum: 1}
          default: auto
        rescue_by:
          description: Features whose missingness depends on this column of the sheet pass anyway; null takes `stats.group`.
          type: [string, "null"]
          default: null
    icc:
      description: The filter on the intra-class correlation, from pooled QCs or the sheet's `subject` column.
      type: object
      properties:
        min:
          description: The lowest ICC that passes; `auto` learns it.
          anyOf:
            - {const: auto}
            - {type: number, minimum: 0, maximum: 1}
          default: auto
    rsd:
      description: The filter on the relative standard deviation in the pooled QCs.
      type: object
      properties:
        max:
          description: The largest RSD that passes; 0.3 is 30 %.
          type: number
          exclusiveMinimum: 0
          maximum: 2
          default: 0.3
    abundance:
      description: The filter on the mean area in the study samples.
      type: object
      properties:
        drop_share:
          description: The share (0 to 1) of the features, weakest first, that fails.
          type: number
          minimum: 0
          exclusiveMaximum: 1
          default: 0.4
    fold-change:
      description: The filter on the ratio of the samples' mean area to the blanks'.
      type: object
      properties:
        min:
          description: The lowest ratio that passes.
          type: number
          exclusiveMinimum: 0
          default: 3
