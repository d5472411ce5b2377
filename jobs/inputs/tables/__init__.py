"""Text tables, CSV and Geo-EAS, as spreadsheets, Windows and Fortran programs save them."""
