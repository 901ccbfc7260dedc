"""The explorer: sliders that solve a mission as they are dragged."""
