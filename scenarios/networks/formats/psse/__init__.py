"""PSS/E RAW and RAWX files, versions 32 to 35."""
