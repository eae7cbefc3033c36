"""The general table reader: from a sheet of cells to series. `extraction` lists its stages."""
