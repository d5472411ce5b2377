"""Maps through time, from stations that are read again and again."""
