$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  One row of the sample sheet, once its headings, synonyms and empty cells are read as
  docs/reference/sample-sheet.md says. Any other column is kept, as text.
type: object
properties:
  sample:
    description: The name in every output.
    type: string
    minLength: 1
  file:
    description: The run. `peaksift stats` needs none.
    type: [string, "null"]
  type:
    description: What was injected.
    enum: [sample, qc, blank, standard]
  group:
    description: What the statistics compare.
    type: [string, "null"]
  batch:
    description: The analytical batch.
    type: string
  order:
    description: The injection order.
    type: [number, "null"]
  volume:
    description: The relative amount injected.
    type: number
    minimum: 0
required: [sample, type]
