"""What a departure, an assist, a fly-by, a stay or an arrival demands and costs."""
