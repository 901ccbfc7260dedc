"""Figures for print: the plots that the screen shows, drawn by matplotlib with no browser."""
