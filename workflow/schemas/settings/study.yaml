polarity:
  description: The scans to use. `auto` takes all, and becomes `both` where a study has both.
  enum: [auto, positive, negative, both]
  default: auto
rt_range:
  description: Keep the features whose aligned time lies in `[start, end]`, in seconds; null keeps all.
  type: [array, "null"]
  items: {type: number}
  minItems: 2
  maxItems: 2
  default: null
corrections:
  description: A file of edits to features, as `peaksift review` writes it.
  type: [string, "null"]
  format: path
  default: null
seed:
  description: Seed of every random choice (permutations, starts of NMDS, splits of labels).
  type: integer
  minimum: 0
  default: 1
container:
  description: >-
    The image that jobs run in under `--software-deployment-method apptainer`: the absolute path
    of a `.sif` file, or an address such as `docker://host/peaksift:0.2.0`. Null is
    `docker://peaksift:` and the version.
  type: [string, "null"]
  default: null
