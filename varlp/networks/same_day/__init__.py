"""Which series move together on the same day: their links, groups and places on the map."""
