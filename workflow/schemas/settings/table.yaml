table:
  description: How another tool's feature table is read.
  type: object
  properties:
    time_unit:
      description: >-
        The unit of the table's times. `auto` takes it from the column's heading or the tool's
        format, and otherwise reads seconds.
      enum: [auto, seconds, minutes]
      default: auto
