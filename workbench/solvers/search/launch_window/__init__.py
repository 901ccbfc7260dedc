"""Maps over departure date and duration, whose cells start from their neighbours."""
