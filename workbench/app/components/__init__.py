"""The parts that pages are made of: controls, forms, panes and plots that can be tapped."""
