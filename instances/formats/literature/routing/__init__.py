"""The routing literature's formats, in which depots are free."""
