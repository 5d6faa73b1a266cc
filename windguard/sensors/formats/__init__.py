"""One module for each format, found by its name. A module offers:

- `Settings`, its keys in the site file, and `Decoder(settings)`, unless it is for files only;
- if it has them, its usual `BAUD`, and the only `SCHEMES` that it works on;
- `usual_keys(table, scheme)`, if defaults depend on those, and `INSTEAD`, the format that takes
  its place on a scheme;
- `score(lines)`, how many of a file's first lines it recognises, and `read(file)`.

A module whose name starts with `_` is no format.
"""
