"""The propulsion model, which estimates, both methods, the audit and the plots all ask."""
