"""Where things are: time, frames, planets, small bodies and their catalogues."""
