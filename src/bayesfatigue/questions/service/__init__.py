"""The life of a part under service loads, from a result's draws."""
