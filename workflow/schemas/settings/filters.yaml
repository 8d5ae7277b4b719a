filters:
  description: Filters on the areas before normalisation. A feature that fails one stays in the tables, with `keep` false.
  type: object
  methods: peaksift.analysis.filters.methods.FILTERS # each brings its own settings
  properties:
    apply:
      description: The filters, in order. The default is skipped where there are no blanks.
      type: array
      items:
        enum: [$methods]
      uniqueItems: true
      default: [blank]
    extra_rescues:
      description: Beyond Schiffman 2019, `blank` ignores carry-over and passes compounds of few samples, and `missing` passes every feature whose absence differs between groups.
      type: boolean
      default: true
