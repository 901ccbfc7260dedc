"""The pages of the app: ipywidgets panels, with no physics."""
