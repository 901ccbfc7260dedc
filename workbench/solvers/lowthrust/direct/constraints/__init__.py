"""What a route demands beyond the equations of motion: at its launch, and along its legs."""
