"""Results for other tools: CSV, CCSDS OEM, SPICE SPK and boinor."""
