stats:
  description: The statistics, which compare the study samples (type `sample`).
  type: object
  properties:
    group:
      description: The column of the sample sheet that holds the groups to compare.
      type: string
      default: group
    subject:
      description: The column that names each sample's animal, person or culture, if the sheet has it; null for none.
      type: [string, "null"]
      default: subject
    covariates:
      description: Columns that the linear model adjusts for. Numbers are continuous; text and `batch` are categories.
      type: array
      items: {type: string}
      uniqueItems: true
      default: []
    reference:
      description: The group that the others are compared with; by default, every pair is compared.
      type: [string, "null"]
      default: null
    strata:
      description: A column of the sheet, such as `batch`; samples are permuted only within its values.
      type: [string, "null"]
      default: null
    scaling:
      description: How each feature is scaled before distances are taken. Bray-Curtis takes `none`.
      enum: [z-score, none]
      default: z-score
    distance:
      description: The distance between samples, for PERMANOVA, the test of dispersion and NMDS.
      enum: [manhattan, euclidean, braycurtis]
      default: manhattan
    permutations:
      description: Permutations in each test; the smallest p-value is 1 / (permutations + 1).
      type: integer
      minimum: 19
      maximum: 99999
      default: 999
    thresholds:
      description: The probabilities at which the multivariate statistics are repeated.
      type: array
      items: {type: number, minimum: 0, maximum: 1}
      uniqueItems: true
      default: [0, 0.01, 0.1, 0.5, 0.9]
    one_ion_per_compound:
      description: Use only one ion of each compound, so that its isotopes and adducts do not count again.
      type: boolean
      default: false
