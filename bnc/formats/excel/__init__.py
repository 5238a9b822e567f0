"""Excel's xlsx files: the cells of a worksheet in, and new workbooks out."""
