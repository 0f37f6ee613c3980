"""Tables as people really have them. `table.read_sheet` is the one reader, and the other files serve it."""
