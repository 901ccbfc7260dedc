"""`ResultView`, and the panes that it is made of."""
