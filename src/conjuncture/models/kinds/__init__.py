"""The five kinds of index. Each is a package that fulfils `models.contract`."""
