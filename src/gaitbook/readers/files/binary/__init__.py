"""Sensors' and programs' own formats, each read from its maker's description or through a library."""
