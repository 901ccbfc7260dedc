"""Chemical routes with gravity assists and deep-space manoeuvres (MGA-DSM)."""
