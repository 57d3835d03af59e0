"""Problems of a researcher's own. The one with prizes is among the manual's examples."""
