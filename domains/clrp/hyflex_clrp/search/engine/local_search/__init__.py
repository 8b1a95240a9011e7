"""Local search operators on granular neighbourhoods, which never make a plan worse."""
