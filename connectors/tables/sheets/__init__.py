"""The cells of each workbook format, with their errors, formats, merges and hidden rows."""
