"""Sites and vehicle types from the rows of a sheet."""
