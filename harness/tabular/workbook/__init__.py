"""Spreadsheets. Calamine reads all three formats, but drops the number formats, which give the printed digits."""
