"""Methods that find trajectories. They work in canonical units and know nothing of datasets."""
