"""A network under several scenarios, each solved, and compared with today."""
