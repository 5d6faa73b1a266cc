"""One module for each format, found by its name. A module offers:

- `Settings`, its keys in the site file, and `Decoder(settings)`, unless it is for files only;
- `score(lines)`, how many of a file's first lines it recognises, and `read(file)`.
"""
