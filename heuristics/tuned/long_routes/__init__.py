"""A Lin-Kernighan search within each long route, which string removal improves too slowly."""
