"""`Page`, and the questions that pages ask. They use only the public widgets."""
