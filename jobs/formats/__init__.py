"""What reading and writing share: raster tags, opening rasters, and the transform file."""
